# The robot drives a fixed loop, and is in this state at `at` + n * `lap` seconds of ROS time.
string waypoint
uint32 memory
float64 at  # s
float64 lap  # s; 0 for the sum of the loop's longest times
float64 slack  # s that the robot may be late; the figures allow for it
