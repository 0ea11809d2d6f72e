string waypoint
float64 detection  # chance that one arrival there detects an attack on the target
