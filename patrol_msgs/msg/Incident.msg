# Something that a robot or a sensor saw.
std_msgs/Header header
string source  # who saw it, for people
string text
string place  # a waypoint or a target; empty for none
bool has_position
geometry_msgs/Point position  # in the header's frame
bool wants_call  # a robot should go and look
string picture_format  # jpeg or png; empty for no picture
uint8[] picture
