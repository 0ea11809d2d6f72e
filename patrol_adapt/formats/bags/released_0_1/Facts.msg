std_msgs/Header header
string robot
string run_id
string patrol_id
uint64 site_revision
uint64 plan_id
Fact[] facts
