# Applied whole or refused whole.
std_msgs/Header header
string source  # who says so, for people
EdgeChange[] changes
