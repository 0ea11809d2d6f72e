# Something that a robot looks at from waypoints.
string name
float64 x  # m
float64 y  # m
float64 cost
float64 attack_time  # s
float64 visit_every  # s; 0 for the site's
View[] views
