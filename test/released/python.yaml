api: [Attack, Control, CostChange, Edge, EdgeAction, EdgeChange, Evaluation, Fleet, InputError, Likely,
  Outlook, Settings, Site, Stage, State, Strategy, SwitchReport, Waypoint, adapt, apply_cost_changes,
  apply_edge_changes, assess_switch, evaluate, load_patrol, load_site, plan, plan_fleet, plan_for_likely,
  protection_bound, save_patrol, save_site]
calls: {'api:Control': on_progress=, 'api:Control.cancel': self, 'api:CostChange': target cost, 'api:Edge': origin
    destination time via= closed= source_id= delays=, 'api:EdgeChange': action origin destination time=
    one_way=, 'api:Likely': site chance, 'api:Settings': '* memory= time_budget= steps= seed= threads=
    kappa= kappa_tolerance= max_switch_time= bridge=', 'api:Site': name waypoints edges tick= frame= speed=
    is_tick_chosen= delays= turn_time=, 'api:State': waypoint memory, 'api:Strategy': rows timetable=,
  'api:Waypoint': name x y cost= attack_time= detection= dwell= source_id= yaw= charger= task=, 'api:adapt': old_site
    old new_site settings= control= * notice=, 'api:apply_cost_changes': site changes, 'api:apply_edge_changes': site
    changes, 'api:assess_switch': old_site old new_site new kappa=, 'api:evaluate': site patrol, 'api:load_patrol': path
    site=, 'api:load_site': path * allow_dead_ends=, 'api:plan': site settings= control=, 'api:plan_fleet': site
    robots settings= control=, 'api:plan_for_likely': site likely robots= settings= control=, 'api:protection_bound': site
    robots=, 'api:save_patrol': patrol path, 'api:save_site': site path, 'runtime.executor.drivers.driver:DriveStatus': progress
    detail=, 'runtime.executor.drivers.driver:Driver.go_to': self goal, 'runtime.executor.drivers.driver:Driver.stop': self,
  'runtime.executor.drivers.driver:Driver.update': self now, 'runtime.executor.drivers.driver:Goal': position
    heading frame, 'runtime.executor.settings:ExecutorSettings': '* battery_reserve= battery_resume= battery_empty_voltage=
    battery_full_voltage= charge_timeout= charge_retries= robot= blocked_retries= retry_delay= avoid_time=
    turn_back_on_closure= visit_distance= corridor_radius=', 'runtime.executor.settings:MotionLimits': '*
    max_speed= max_acceleration= max_turn_rate= max_turn_acceleration= arrival_tolerance=', 'runtime.executor:Executor': driver
    publish settings= rng=, 'runtime.executor:Executor.health': self, 'runtime.executor:Executor.heartbeat': self,
  'runtime.executor:Executor.pause': self, 'runtime.executor:Executor.receive_edge_changes': self changes,
  'runtime.executor:Executor.receive_plan': self plan, 'runtime.executor:Executor.receive_site': self
    revision, 'runtime.executor:Executor.resume': self, 'runtime.executor:Executor.step': self now, 'runtime.health:Health': name
    level message values=, 'runtime.records:PlanRecord': '* fleet patrol_id plan_id site_revision kappa=
    is_bridge= stamp= protection= exposure= lost_targets= peak_exposure= expected_switch_time= planning_time=',
  'runtime.records:Pose': x y yaw=, 'runtime.records:RobotReport': '* robot stamp= run_id= sequence= event=
    mode= detail= origin= destination= travel_time= patrol_id= site_revision= plan_id= pending_plan_id=
    settled= avoided= pose=', 'runtime.records:SiteRevision': '* site patrol_id revision stamp= cause=',
  'sim.pace:limits_for': site}
attributes: {'api:Attack': target steal robot move lead_time switched, 'api:CostChange': target cost,
  'api:Edge': origin destination time via closed source_id delays, 'api:EdgeChange': action origin destination
    time one_way, 'api:Evaluation': protection exposure attacks lost_targets is_bound targets worst_attack,
  'api:Likely': site chance, 'api:Outlook': fleet evaluation peaks expected_worst_case unprepared, 'api:Settings': memory
    time_budget steps seed threads kappa kappa_tolerance max_switch_time bridge, 'api:Site': name waypoints
    edges tick frame speed delays turn_time, 'api:Stage': fleet kappa is_bridge before_change ahead evaluation
    switch, 'api:Strategy': rows timetable, 'api:SwitchReport': peak_exposure floor old_exposure new_exposure
    worst_attack kappa expected_switch_time theorem_bound theorem_switch_time theorem_failure stranded
    is_bound avoidable_hole hole, 'api:Waypoint': name x y cost attack_time detection dwell source_id
    yaw charger task, 'runtime.executor.drivers.driver:Driver': needs_pose pose, 'runtime.executor.settings:ExecutorSettings': robot
    blocked_retries retry_delay avoid_time turn_back_on_closure, 'runtime.executor.settings:MotionLimits': max_speed
    max_acceleration max_turn_rate max_turn_acceleration arrival_tolerance, 'runtime.executor:Executor': mode,
  'runtime.health:Health': name level message values, 'runtime.records:PlanRecord': fleet patrol_id plan_id
    site_revision kappa is_bridge stamp protection exposure lost_targets peak_exposure expected_switch_time
    planning_time, 'runtime.records:RobotReport': robot stamp run_id sequence event mode detail origin
    destination travel_time patrol_id site_revision plan_id pending_plan_id settled avoided pose move,
  'runtime.records:SiteRevision': site patrol_id revision stamp cause}
enumerations:
  api:EdgeAction: {CLOSE: close, OPEN: open, ADD: add, RETIME: retime}
  runtime.executor.drivers.driver:Progress: {DRIVING: 1, ARRIVED: 2, BLOCKED: 3, NOT_READY: 4}
  runtime.health:Level: {OK: 0, WARN: 1, ERROR: 2, STALE: 3}
  runtime.records:Event: {HEARTBEAT: 0, DEPARTURE: 1, ARRIVAL: 2, SWITCH: 3, ORDERS: 4, ABANDONED: 5,
    JOINED: 6}
  runtime.records:Mode: {WAITING: 0, JOINING: 1, PATROLLING: 2, RETURNING: 3, PAUSED: 4, STUCK: 5}
tuples: {'api:State': waypoint memory, 'runtime.executor.drivers.driver:Goal': position heading frame,
  'runtime.executor.drivers.driver:DriveStatus': progress detail, 'runtime.records:Pose': x y yaw}
