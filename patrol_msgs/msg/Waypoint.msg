string name
float64 x  # m
float64 y  # m
float64 cost
float64 attack_time  # s; 0 where the waypoint is not a target
float64 detection 1.0  # chance that one visit detects an attack
float64 dwell  # s
string source_id
bool has_yaw
float64 yaw  # rad, anticlockwise from the x axis: the way to face here
bool charger
string task  # a Trigger service that the robot calls here; empty for none
bool parking  # a place where a robot may wait off duty
float64 visit_every  # s within which it must be visited; 0 for the site's
