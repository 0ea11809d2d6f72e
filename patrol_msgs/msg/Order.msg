# Takes a robot off its patrol.
uint8 CHARGE=1
uint8 PARK=2  # until the order is withdrawn
uint8 PAUSE=3  # likewise
uint8 END_SHIFT=4  # for `stay`, on a charger or else at a parking place
uint8 LOOK=5
uint8 DOCK=6  # until the order is withdrawn

string robot  # empty for every robot
uint8 kind
string place  # the waypoint to go to; empty to let the robot choose
builtin_interfaces/Time leave_at  # ROS time
float64 stay  # s
string name  # of a call
string cause  # for people
bool has_yaw
float64 yaw  # rad; the way to face during a call
float64 arrives_in  # s from leave_at, as promised for a call
