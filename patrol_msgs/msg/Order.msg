# Takes a robot off its patrol.
uint8 CHARGE=1
uint8 PARK=2  # reserved
uint8 PAUSE=3  # reserved
uint8 END_SHIFT=4  # reserved
uint8 LOOK=5  # reserved

string robot
uint8 kind
string place  # the waypoint to go to, which is kept for this robot
builtin_interfaces/Time leave_at  # ROS time
float64 stay  # reserved: s to stay there
