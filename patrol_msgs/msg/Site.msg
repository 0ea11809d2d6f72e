# The whole site as it is now. The stamp is when this revision came into force.
std_msgs/Header header
# Revisions and plan ids count up within one patrol_id. A planner that starts without its
# state file draws a new one.
string patrol_id
uint64 revision
# What changed, for people. If it ends in " (see site_facts)", the site is whole only with the
# facts of this revision, such as its delays.
string cause
string name
float64 tick  # s
float64 speed  # m/s
Waypoint[] waypoints
Edge[] edges
