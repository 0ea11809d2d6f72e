# The robot arrived, but its task failed, so the arrival detects nothing.
uint32 number  # counts up from 1 within a run of the executor
builtin_interfaces/Time stamp  # of the arrival
string waypoint
string reason
