# slam_toolbox fed by the radar's scan. What is not named here keeps its default.
slam_toolbox:
  ros__parameters:
    scan_topic: /sar/scan
    base_frame: base_link
    # Without wheels, use the imager's: sar_odom.
    odom_frame: odom
    # As in slam_toolbox's own example file, which the radar was tried with.
    minimum_distance_penalty: 0.5
