patrol:
  required: [site]
  optional: [namespace, params_file, use_sim_time, log_level, record, record_dir, rviz, strategy,
    state_file, script, respawn, driver]
sim:
  required: []
  optional: [namespace, params_file, use_sim_time, log_level, record, record_dir, rviz, site, strategy,
    state_file, script, respawn, speedup]
fleet:
  required: [robots]
  optional: [namespace, params_file, use_sim_time, log_level, record, record_dir, rviz, site, strategy,
    state_file, script, respawn, driver, station, executors, sim, speedup]
gazebo:
  required: []
  optional: [namespace, params_file, use_sim_time, log_level, record, record_dir, rviz, site, strategy,
    state_file, script, respawn, robots, map, gui]
replay:
  required: [bag]
  optional: [namespace, params_file, use_sim_time, log_level, record, record_dir, rviz, respawn, bag_namespace,
    rate, delay]
