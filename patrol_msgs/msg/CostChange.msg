string target
float64 cost
