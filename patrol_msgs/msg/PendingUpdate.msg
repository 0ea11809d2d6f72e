# An update that has yet to take effect, or a change that the weekly schedule will make.
string name
builtin_interfaces/Time at  # ROS time
string source  # who says so, for people
EdgeChange[] edges
CostChange[] costs
