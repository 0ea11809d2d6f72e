planner:
  module: patrol_adapt.ros.planner_node
  name: patrol_planner
  parameters:
    robots: [a]
    plan_budget: 5.0
    quick_budget: 0.1
    improve_budget: 2.0
    max_plan_delay: 0.5
    min_gain: 0.005
    steps: 1
    seed: -1
    threads: 1
    memory: 0
    kappa: 0.0
    max_switch_time: 0.0
    bridge: true
    silence_timeout: 5.0
    blocked_retry_time: 120.0
    learn_travel_times: true
    map_clearance: 0.2
    map_close_time: 5.0
    map_reopen_time: 10.0
    site: site.yaml
    strategy: ''
    state_file: state.json
    map_topic: map
    map_latched: true
    map_occupied_from: 100
    schedule: ''
    default_state_file: ''
    notice_budget: 10.0
    use_idle_time: true
    map_look_range: 2.0
  endpoints:
    - publishes /diagnostics diagnostic_msgs/msg/DiagnosticArray reliable
    - publishes patrol/plan patrol_msgs/msg/Plan reliable latched
    - publishes patrol/planner_heartbeat std_msgs/msg/Header reliable
    - publishes patrol/site patrol_msgs/msg/Site reliable latched
    - reads map nav_msgs/msg/OccupancyGrid reliable latched
    - reads patrol/cost_updates patrol_msgs/msg/CostUpdate reliable
    - reads patrol/map_updates patrol_msgs/msg/MapUpdate reliable
    - reads patrol/state patrol_msgs/msg/RobotState reliable
    - serves patrol/replan std_srvs/srv/Trigger
    - serves patrol/schedule_update patrol_msgs/srv/ScheduleUpdate
    - serves patrol/update_costs patrol_msgs/srv/UpdateCosts
    - serves patrol/update_map patrol_msgs/srv/UpdateMap
executor:
  module: patrol_adapt.ros.executor_node
  name: patrol_executor
  parameters: {robot: robot, blocked_retries: 2, retry_delay: 2.0, avoid_time: 300.0, turn_back_on_closure: false,
    max_speed: 0.5, max_acceleration: 0.5, max_turn_rate: 1.0, max_turn_acceleration: 2.0, arrival_tolerance: 0.15,
    pose_timeout: 0.5, localiser_topic: amcl_pose, max_distance_without_fix: 3.0, odom_frame: '',
    odom_x: 0.0, odom_y: 0.0, odom_yaw: 0.0, progress_timeout: 5.0, nav2_answer_timeout: 5.0,
    nav2_progress_timeout: 30.0, nav2_action: navigate_to_pose, nav2_behavior_tree: '', stamped_cmd_vel: false,
    base_frame: base_link, driver: cmd_vel, start_paused: false, seed: -1, nav2_docking: true,
    battery_topic: battery_state, battery_reserve: 0.15, battery_resume: 0.9, battery_empty_voltage: 0.0,
    battery_full_voltage: 0.0, charge_timeout: 300.0, charge_retries: 2, visit_distance: 0.5,
    corridor_radius: 1.5, scan_topic: '', robot_radius: 0.2, lidar_x: 0.0, lidar_y: 0.0, lidar_yaw: 0.0}
  endpoints:
    - publishes /diagnostics diagnostic_msgs/msg/DiagnosticArray reliable
    - publishes cmd_vel geometry_msgs/msg/Twist reliable
    - publishes patrol/state patrol_msgs/msg/RobotState reliable
    - reads amcl_pose geometry_msgs/msg/PoseWithCovarianceStamped
    - reads amcl_pose geometry_msgs/msg/PoseWithCovarianceStamped reliable latched
    - reads odom nav_msgs/msg/Odometry
    - reads patrol/map_updates patrol_msgs/msg/MapUpdate reliable
    - reads patrol/plan patrol_msgs/msg/Plan reliable latched
    - reads patrol/site patrol_msgs/msg/Site reliable latched
    - serves patrol/pause std_srvs/srv/Trigger
    - serves patrol/resume std_srvs/srv/Trigger
nav2_executor:
  module: patrol_adapt.ros.executor_node
  name: patrol_executor
  parameters: {driver: nav2}
  endpoints:
    - reads navigate_to_pose/_action/feedback nav2_msgs/action/NavigateToPose_FeedbackMessage reliable
    - reads navigate_to_pose/_action/status action_msgs/msg/GoalStatusArray reliable latched
    - publishes patrol_keepout/mask nav_msgs/msg/OccupancyGrid reliable latched
monitor:
  module: patrol_adapt.ros.monitor_node
  name: patrol_monitor
  parameters: {silence_timeout: 5.0, planner_timeout: 5.0, plan_patience: 1.0, overdue_factor: 1.0,
    marker_period: 0.5}
  endpoints:
    - publishes /diagnostics diagnostic_msgs/msg/DiagnosticArray reliable
    - publishes patrol/hole patrol_msgs/msg/HoleEstimate reliable latched
    - publishes patrol/markers visualization_msgs/msg/MarkerArray reliable latched
    - reads patrol/plan patrol_msgs/msg/Plan reliable latched
    - reads patrol/planner_heartbeat std_msgs/msg/Header reliable
    - reads patrol/site patrol_msgs/msg/Site reliable latched
    - reads patrol/state patrol_msgs/msg/RobotState reliable
recorder:
  module: patrol_adapt.ros.recorder_node
  name: patrol_recorder
  parameters: {bag: bag, flush_period: 10.0}
  endpoints:
    - reads patrol/cost_updates patrol_msgs/msg/CostUpdate reliable
    - reads patrol/hole patrol_msgs/msg/HoleEstimate reliable latched
    - reads patrol/map_updates patrol_msgs/msg/MapUpdate reliable
    - reads patrol/plan patrol_msgs/msg/Plan reliable latched
    - reads patrol/planner_heartbeat std_msgs/msg/Header reliable
    - reads patrol/site patrol_msgs/msg/Site reliable latched
    - reads patrol/state patrol_msgs/msg/RobotState reliable
sim_robot:
  module: patrol_adapt.ros.sim_robot_node
  name: sim_robot
  parameters:
    site: site.yaml
    robots: [a]
    starts: [gate]
    speedup: 10.0
    patience: 3.0
    stamped_cmd_vel: true
    blocked_edges: ['gate,vault']
    real_time_after_change: 0.0
    draw_delays: true
    delay_seed: -1
    battery_run_time: 0.0
    battery_charge_time: 1800.0
    battery_start: 1.0
  endpoints:
    - publishes /clock rosgraph_msgs/msg/Clock reliable
    - publishes a/odom nav_msgs/msg/Odometry reliable
    - reads a/cmd_vel geometry_msgs/msg/TwistStamped
script_player:
  module: patrol_adapt.ros.script_player_node
  name: patrol_script_player
  parameters: {site: site.yaml, script: script.yaml}
  endpoints:
    - publishes patrol/cost_updates patrol_msgs/msg/CostUpdate reliable
    - publishes patrol/map_updates patrol_msgs/msg/MapUpdate reliable
    - reads patrol/plan patrol_msgs/msg/Plan reliable latched
