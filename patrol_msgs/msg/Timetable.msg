# The robot drives a fixed loop, and is in this state at `at` + n * `lap` seconds of ROS time.
string waypoint
uint32 memory
float64 at  # s
float64 lap  # s; 0 for the sum of the loop's longest times
float64 slack  # s that the robot may be late; the figures allow for it
float64 ease  # the most that an early robot lengthens a move by, as a share of it; 0 for no limit
float64 catch_up  # s; a robot that is later is early for its next lap instead; 0 for half a lap
