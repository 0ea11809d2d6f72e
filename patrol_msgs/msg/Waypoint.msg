string name
float64 x  # m
float64 y  # m
float64 cost
float64 attack_time  # s; 0 where the waypoint is not a target
float64 detection 1.0  # chance that one visit detects an attack
float64 dwell  # s
string source_id
