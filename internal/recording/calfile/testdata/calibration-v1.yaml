# Written by rosar calibrate.
# value                       before     after
# arm length (mm)             155.00    144.99  ± 0.02
# time offset (ms)              0.00      5.00  ± 0.30
# eccentricity, cos (°)        0.000     0.229  ± 0.007
# eccentricity, sin (°)        0.000    -0.113  ± 0.006
# range bias (mm)                0.0      59.8  ± 0.5
# ± is one standard deviation. Reflectors used: 4.
# time offset: it rests on the speed's ripple within a turn, which an encoder's
#   own errors can mimic; to be sure, record some turns at 40 RPM and some at
#   60, without moving the rover.
"/**":
  ros__parameters:
    calibration.arm_radius: 0.144988
    calibration.eccentricity_cos: 0.003995
    calibration.eccentricity_sin: -0.001975
    calibration.format: 1
    calibration.range_bias: 0.059811
    calibration.time_offset: 0.004999
