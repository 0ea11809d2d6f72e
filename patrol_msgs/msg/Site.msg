# The whole site as it is now. The stamp is when this revision came into force.
std_msgs/Header header
# Revisions and plan ids count up within one patrol_id. A planner that starts without its
# state file draws a new one.
string patrol_id
uint64 revision
string cause  # what changed, for people
string name
float64 tick  # s
float64 speed  # m/s
Waypoint[] waypoints
Edge[] edges
Delay[] delays  # of edges without their own
float64 turn_time  # s more for a move back to the waypoint that the robot came from
float64 visit_every  # s within which each target must be visited; 0 for no demand
Target[] targets  # those that are no waypoint, and waypoints' views from other waypoints
