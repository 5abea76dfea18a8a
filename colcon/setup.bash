# shellcheck shell=bash
# Adds this unpacked archive to the environment. Source ROS 2's setup.bash first.

rosar_prefix=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd -P)
export AMENT_PREFIX_PATH=$rosar_prefix${AMENT_PREFIX_PATH:+:$AMENT_PREFIX_PATH}
export CMAKE_PREFIX_PATH=$rosar_prefix${CMAKE_PREFIX_PATH:+:$CMAKE_PREFIX_PATH}
export LD_LIBRARY_PATH=$rosar_prefix/lib${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}
export PATH=$rosar_prefix/bin:$PATH
for rosar_python in "$rosar_prefix"/{,local/}lib/python3*/*-packages; do
	if [[ -d $rosar_python ]]; then export PYTHONPATH=$rosar_python${PYTHONPATH:+:$PYTHONPATH}; fi
done
unset rosar_prefix rosar_python
