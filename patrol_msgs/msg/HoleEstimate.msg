std_msgs/Header header
string patrol_id
uint64 site_revision
uint64 plan_id
float64 kappa

float64 hole
float64 peak_exposure
float64 floor
float64 old_exposure
float64 new_exposure
Attack worst_attack
bool is_upper_bound  # the hole and the peak are sound bounds instead of exact figures
string basis  # what the figures cover, for people

float64 theorem_bound  # NaN when a condition of Theorem 1 fails
string theorem_failure  # which one
float64 expected_switch_time  # s
string[] missing_robots  # silent, paused or stuck, and so left out of the figures
