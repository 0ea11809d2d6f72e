# One direction of a corridor.
string origin
string destination
float64 time  # s, without the origin's dwell
geometry_msgs/Point[] via  # corners between the two waypoints, in driving order
bool closed
string source_id
bool has_own_delays  # otherwise the site's hold
Delay[] delays
