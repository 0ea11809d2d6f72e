# What a node knows beyond the fields of Site, Plan and RobotState, which stored bags fix for good.
# Each message replaces its sender's last one on that topic whole, and is sent before the message
# that it adds to.
std_msgs/Header header
string robot  # empty from the planner
string run_id  # as in RobotState
string patrol_id
uint64 site_revision  # the newest that the sender knew
uint64 plan_id  # the plan that the facts describe; 0 for none
Fact[] facts
