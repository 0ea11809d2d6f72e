string target
string robot  # whose move it is
Move move  # the attack begins as this move starts; its probability is not set
float64 lead_time  # s from the attack's start to the change; 0 or less when it starts after it
float64 steal
