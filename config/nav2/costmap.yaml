# A nav2 local costmap fed by the radar's scan. Merge it into your nav2
# parameters, and set the rover's own radius.
local_costmap:
  local_costmap:
    ros__parameters:
      global_frame: odom
      robot_base_frame: base_link
      rolling_window: true
      width: 10
      height: 10
      resolution: 0.05
      update_frequency: 5.0
      publish_frequency: 1.0
      robot_radius: 0.3
      plugins: [radar_layer, inflation_layer]
      radar_layer:
        plugin: nav2_costmap_2d::ObstacleLayer
        observation_sources: radar
        radar:
          # Absolute, since the costmap has a namespace of its own.
          topic: /sar/scan
          data_type: LaserScan
          marking: true
          clearing: true
          # +Inf is a bearing with no echo, which should clear old obstacles.
          inf_is_valid: true
          # The default of 0 would discard every point of a raised radar.
          max_obstacle_height: 2.0
          # Keep this below the scan's range_max: nav2 puts +Inf just short of
          # that, and would mark it.
          obstacle_max_range: 4.5
          raytrace_max_range: 5.0
          # One scan a turn. The costmap is stale after three seconds without one.
          expected_update_rate: 3.0
      inflation_layer:
        plugin: nav2_costmap_2d::InflationLayer
        inflation_radius: 0.55
        cost_scaling_factor: 3.0
