patrol:
  required: [site]
  optional: [namespace, params_file, use_sim_time, log_level, record, record_dir, rviz, view, steer, strategy,
    state_file, script, schedule, respawn, driver, map]
sim:
  required: []
  optional: [namespace, params_file, use_sim_time, log_level, record, record_dir, rviz, view, steer, site,
    strategy, state_file, script, schedule, respawn, speedup, map]
fleet:
  required: [robots]
  optional: [namespace, params_file, use_sim_time, log_level, record, record_dir, rviz, view, steer, site,
    strategy, state_file, script, schedule, respawn, driver, station, executors, sim, speedup, map]
gazebo:
  required: []
  optional: [namespace, params_file, use_sim_time, log_level, record, record_dir, rviz, view, steer, site,
    strategy, state_file, script, schedule, respawn, driver, robots, map, gui, lidar]
replay:
  required: [bag]
  optional: [namespace, params_file, use_sim_time, log_level, record, record_dir, rviz, view, steer, respawn,
    map, bag_namespace, rate, delay]
