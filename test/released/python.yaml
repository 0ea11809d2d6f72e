api: [Attack, Control, CostChange, Edge, EdgeAction, EdgeChange, Evaluation, Fleet, InputError, Settings,
  Site, Stage, State, Strategy, SwitchReport, Waypoint, adapt, apply_cost_changes, apply_edge_changes,
  assess_switch, evaluate, load_patrol, load_site, plan, plan_fleet, save_patrol, save_site]
modules: [evaluation._kernels, evaluation.course, model.rows, ros.parameter_docs, planning.corridors,
  planning.scope, planning.trials, planning.race, planning.search, planning.memory, planning.timely_loop,
  planning.forming, planning.territories, planning.switching, planning.kappa, planning.bridge, planning.layers]
constants: ['api:Fleet', 'model.errors:InputError', 'model.site:Site', 'model.strategy:SOLE_ROBOT',
  'ros.launch_actions:STATION_ARGUMENTS', 'ros.launch_actions:DRIVERS', 'ros.node_specs:SIMULATED_BASE',
  'sim.example:EXAMPLE_SITE', 'sim.example:EXAMPLE_MAP', 'ros.topics:SITE.name', 'ros.topics:PLAN.name',
  'ros.topics:STATE.name', 'ros.topics:HOLE.name', 'ros.topics:PLANNER_HEARTBEAT.name']
calls:
  api:Attack: target steal robot= move= lead_time= switched=
  api:Control: on_progress=
  api:Control.cancel: self
  api:Control.report: self share_done
  api:CostChange: target cost
  api:Edge: origin destination time via= closed= source_id=
  api:EdgeChange: action origin destination time= one_way=
  api:Evaluation: protection exposure attacks lost_targets is_bound=
  api:Settings: '* memory= time_budget= steps= seed= threads= kappa= kappa_tolerance= max_switch_time=
    bridge='
  api:Site: name waypoints edges tick= frame= speed=
  api:Site.attack_ticks: self target
  api:Site.is_open: self origin destination
  api:Site.path: self edge
  api:Site.waypoint: self name
  api:Stage: fleet evaluation switch is_bridge=
  api:State: waypoint memory
  api:Strategy: rows
  api:Strategy.check_fits: self site
  api:Strategy.moves: self
  api:SwitchReport: peak_exposure floor old_exposure new_exposure worst_attack kappa= expected_switch_time=
    theorem_bound= theorem_switch_time= theorem_failure= stranded= is_bound=
  api:Waypoint: name x y cost= attack_time= detection= dwell= source_id=
  api:adapt: old_site old new_site settings= control=
  api:apply_cost_changes: site changes
  api:apply_edge_changes: site changes
  api:assess_switch: old_site old new_site new kappa=
  api:evaluate: site patrol
  api:load_patrol: path site=
  api:load_site: path * allow_dead_ends=
  api:plan: site settings= control=
  api:plan_fleet: site robots settings= control=
  api:save_patrol: patrol path
  api:save_site: site path
  runtime.driver:Driver.go_to: self goal
  runtime.driver:Driver.stop: self
  runtime.driver:Driver.update: self now
  runtime.driver:Goal: position heading frame
  runtime.driver:DriveStatus: progress detail=
  runtime.executor:Executor: driver publish settings= rng=
  runtime.executor:Executor.health: self
  runtime.executor:Executor.heartbeat: self
  runtime.executor:Executor.note_refusal: self reason
  runtime.executor:Executor.pause: self
  runtime.executor:Executor.receive_edge_changes: self changes
  runtime.executor:Executor.receive_plan: self plan
  runtime.executor:Executor.receive_site: self revision
  runtime.executor:Executor.resume: self
  runtime.executor:Executor.step: self now
  runtime.executor_settings:ExecutorSettings: '* robot= blocked_retries= retry_delay= avoid_time=
    turn_back_on_closure='
  runtime.executor_settings:MotionLimits: '* max_speed= max_acceleration= max_turn_rate= max_turn_acceleration=
    arrival_tolerance='
  runtime.health:Health: name level message values=
  runtime.records:SiteRevision: '* site patrol_id revision stamp= cause='
  runtime.records:SiteRevision.revised: self site cause stamp
  runtime.records:PlanRecord: '* fleet patrol_id plan_id site_revision kappa= is_bridge= stamp= protection=
    exposure= lost_targets= peak_exposure= expected_switch_time= planning_time='
  runtime.records:RobotReport: '* robot stamp= run_id= sequence= event= mode= detail= origin= destination=
    travel_time= patrol_id= site_revision= plan_id= pending_plan_id= settled= avoided= pose='
  runtime.records:Pose: x y yaw=
  model.strategy:Move: origin destination
  sim.pace:limits_for: site
  cli.main:main: argv=
  ros.launch_actions:describe: arguments actions
  ros.launch_actions:station: values robots
  ros.launch_actions:simulated_robots: values robots * as_fleet
  ros.launch_actions:start: values specs site launch_file
  ros.launch_actions:require_package: package purpose
  ros.launch_arguments:Values: context
  ros.launch_arguments:Values.choice: self name choices
  ros.launch_arguments:Values.existing_path: self name
  ros.launch_arguments:Values.flag: self name
  ros.launch_arguments:Values.overrule: self name text
  ros.launch_arguments:Values.path: self name
  ros.launch_arguments:Values.positive: self name
  ros.launch_arguments:Values.required_path: self name
  ros.launch_arguments:Values.text: self name
  ros.launch_arguments:declare: '*names **defaults'
  ros.node_specs:NodeSpec: executable parameters= defaults= robot=
  ros.node_specs:executors: robots parameters defaults= * as_fleet=
  ros.node_specs:monitor: ''
  sim.robot_names:parse_robots: text
  sim.gazebo_files:write_gazebo_files: folder site names grid=
  formats.occupancy_map:load_occupancy_map: path
  formats.bags.reader:BagReader: path namespace=
  formats.bags.reader:BagReader.entries: self
  formats.text:errors_in: place
  ros.planner_node:main: ''
  ros.executor_node:main: ''
  ros.monitor_node:main: ''
  ros.recorder_node:main: ''
  ros.sim_robot_node:main: ''
  ros.script_player_node:main: ''
attributes:
  api:Attack: target steal robot move lead_time switched
  api:Control: cancelled
  api:CostChange: target cost
  api:Edge: origin destination time via closed source_id key
  api:EdgeChange: action origin destination time one_way
  api:Evaluation: protection exposure attacks lost_targets is_bound targets worst_attack
  api:Settings: memory time_budget steps seed threads kappa kappa_tolerance max_switch_time bridge
  api:Site: name waypoints edges tick frame speed edge_by_key exits highest_cost index longest_attack_time
    open_ticks targets
  api:Stage: fleet evaluation switch is_bridge kappa
  api:Strategy: rows closed_classes edges home patrolled states
  api:SwitchReport: peak_exposure floor old_exposure new_exposure worst_attack kappa expected_switch_time
    theorem_bound theorem_switch_time theorem_failure stranded is_bound avoidable_hole hole
  api:Waypoint: name x y cost attack_time detection dwell source_id is_target position
  runtime.driver:Driver: needs_pose pose
  runtime.executor:Executor: mode
  runtime.executor_settings:ExecutorSettings: robot blocked_retries retry_delay avoid_time turn_back_on_closure
  runtime.executor_settings:MotionLimits: max_speed max_acceleration max_turn_rate max_turn_acceleration
    arrival_tolerance
  runtime.health:Health: name level message values
  runtime.records:SiteRevision: site patrol_id revision stamp cause
  runtime.records:PlanRecord: fleet patrol_id plan_id site_revision kappa is_bridge stamp protection
    exposure lost_targets peak_exposure expected_switch_time planning_time
  runtime.records:RobotReport: robot stamp run_id sequence event mode detail origin destination travel_time
    patrol_id site_revision plan_id pending_plan_id settled avoided pose move
  ros.launch_arguments:Values: log_arguments namespace scratch
  ros.node_specs:NodeSpec: executable parameters defaults robot
  sim.gazebo_files:GazeboFiles: world bridge walls obstructed limits is_too_slow warnings
enumerations:
  api:EdgeAction: {CLOSE: close, OPEN: open, ADD: add, RETIME: retime}
  runtime.driver:Progress: {DRIVING: 1, ARRIVED: 2, BLOCKED: 3, NOT_READY: 4}
  runtime.health:Level: {OK: 0, WARN: 1, ERROR: 2, STALE: 3}
  runtime.records:Event: {HEARTBEAT: 0, DEPARTURE: 1, ARRIVAL: 2, SWITCH: 3, ORDERS: 4, ABANDONED: 5,
    JOINED: 6}
  runtime.records:Mode: {WAITING: 0, JOINING: 1, PATROLLING: 2, RETURNING: 3, PAUSED: 4, STUCK: 5}
tuples:
  api:State: waypoint memory
  runtime.driver:Goal: position heading frame
  runtime.driver:DriveStatus: progress detail
  runtime.records:Pose: x y yaw
  model.strategy:Move: origin destination
