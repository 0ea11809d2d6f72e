builtin_interfaces/Time stamp  # of these figures, which are renewed at each per cent
float64 level  # 0 to 1
string charger  # the waypoint that the robot is on its way to or docked at; empty on patrol
bool is_charging
# A time that is not measured yet is infinite.
float64 time_left  # s from the stamp until it must leave for a charger by itself
float64 run_time  # s of patrol that a full charge gives
float64 charge_time  # s on the dock that such a charge takes
