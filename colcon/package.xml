<?xml version="1.0"?>
<!-- This package lives beside msgs/, not above it, because colcon does not look below a package. -->
<package format="3">
  <name>rosar</name>
  <version>0.1.0</version>
  <description>Drivers and a synthetic-aperture imager that turn a rotating mmWave radar into a 360 degree occupancy sensor.</description>
  <maintainer email="rosar@example.invalid">The rosar project</maintainer>
  <license>Apache-2.0</license>

  <buildtool_depend>ament_cmake</buildtool_depend>
  <buildtool_depend>golang-go</buildtool_depend>

  <depend>rcl</depend>
  <depend>rcutils</depend>
  <depend>rmw</depend>

  <exec_depend>diagnostic_msgs</exec_depend>
  <exec_depend>launch</exec_depend>
  <exec_depend>launch_ros</exec_depend>
  <exec_depend>nav_msgs</exec_depend>
  <exec_depend>rcl_interfaces</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>ros2bag</exec_depend>
  <exec_depend>rosar_msgs</exec_depend>
  <exec_depend>rosgraph_msgs</exec_depend>
  <exec_depend>rviz2</exec_depend>
  <exec_depend>sensor_msgs</exec_depend>
  <exec_depend>std_srvs</exec_depend>
  <exec_depend>tf2_msgs</exec_depend>

  <export>
    <build_type>ament_cmake</build_type>
  </export>
</package>
