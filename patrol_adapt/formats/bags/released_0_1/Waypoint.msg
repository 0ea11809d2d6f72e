string name
float64 x
float64 y
float64 cost
float64 attack_time
float64 detection 1.0
float64 dwell
string source_id
