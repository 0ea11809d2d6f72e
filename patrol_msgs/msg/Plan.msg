uint8 LONG_RUN=0
uint8 BRIDGE=1  # made to keep the switch safe; a long-run plan may follow

std_msgs/Header header
string patrol_id  # as in Site
uint64 id  # from 1
uint64 site_revision
uint8 role
float64 kappa  # chance of switching to this plan at each arrival
RobotStrategy[] strategies

float64 protection
float64 exposure
LostTarget[] lost_targets
# The planner's forecast. The monitor's HoleEstimate covers what really happened.
float64 peak_exposure
float64 expected_switch_time  # s
float64 planning_time  # s on the wall clock
