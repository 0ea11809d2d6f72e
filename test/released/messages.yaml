fields:
  Attack: [string target, string robot, patrol_msgs/Move move, double lead_time, double steal]
  CostChange: [string target, double cost]
  CostUpdate: [std_msgs/Header header, string source, sequence<patrol_msgs/CostChange> changes]
  Edge: [string origin, string destination, double time, sequence<geometry_msgs/Point> via, boolean closed,
    string source_id]
  EdgeChange: [uint8 action, string origin, string destination, double time, boolean one_way]
  HoleEstimate: [std_msgs/Header header, string patrol_id, uint64 site_revision, uint64 plan_id, double
      kappa, double hole, double peak_exposure, double floor, double old_exposure, double new_exposure,
    patrol_msgs/Attack worst_attack, boolean is_upper_bound, string basis, double theorem_bound, string
      theorem_failure, double expected_switch_time, sequence<string> missing_robots]
  LostTarget: [string name, string reason]
  MapUpdate: [std_msgs/Header header, string source, sequence<patrol_msgs/EdgeChange> changes]
  Move: [string origin, uint32 origin_memory, string destination, uint32 destination_memory, double probability]
  Plan: [std_msgs/Header header, string patrol_id, uint64 id, uint64 site_revision, uint8 role, double
      kappa, sequence<patrol_msgs/RobotStrategy> strategies, double protection, double exposure, sequence<patrol_msgs/LostTarget>
      lost_targets, double peak_exposure, double expected_switch_time, double planning_time]
  RobotState: [std_msgs/Header header, string robot, string run_id, uint64 sequence, uint8 event, uint8
      mode, string detail, string origin, uint32 origin_memory, string destination, uint32 destination_memory,
    double travel_time, string patrol_id, uint64 site_revision, uint64 plan_id, uint64 pending_plan_id,
    boolean settled, sequence<string> avoided_origins, sequence<string> avoided_destinations, boolean
      has_pose, geometry_msgs/Pose pose]
  RobotStrategy: [string robot, sequence<patrol_msgs/Move> moves]
  Site: [std_msgs/Header header, string patrol_id, uint64 revision, string cause, string name, double
      tick, double speed, sequence<patrol_msgs/Waypoint> waypoints, sequence<patrol_msgs/Edge> edges]
  Waypoint: [string name, double x, double y, double cost, double attack_time, double detection, double
      dwell, string source_id]
constants:
  EdgeChange: {CLOSE: 1, OPEN: 2, ADD: 3, RETIME: 4}
  Plan: {LONG_RUN: 0, BRIDGE: 1}
  RobotState: {HEARTBEAT: 0, DEPARTURE: 1, ARRIVAL: 2, SWITCH: 3, ORDERS: 4, ABANDONED: 5, JOINED: 6,
    WAITING: 0, JOINING: 1, PATROLLING: 2, RETURNING: 3, PAUSED: 4, STUCK: 5}
services:
  UpdateMap:
  - [patrol_msgs/MapUpdate update]
  - [boolean accepted, string reason, uint64 revision]
  UpdateCosts:
  - [patrol_msgs/CostUpdate update]
  - [boolean accepted, string reason, uint64 revision]
  ScheduleUpdate:
  - [string name, boolean withdraw, builtin_interfaces/Time at, string source, sequence<patrol_msgs/EdgeChange>
      edges, sequence<patrol_msgs/CostChange> costs]
  - [boolean accepted, string reason, string name]
