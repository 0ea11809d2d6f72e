# 0 is no action, so that a forgotten field is refused instead of closing an edge.
uint8 CLOSE=1
uint8 OPEN=2
uint8 ADD=3
uint8 RETIME=4

uint8 action
string origin
string destination
float64 time  # s; 0 keeps the edge's time, or derives an added edge's from the site's speed
bool one_way  # otherwise the opposite edge changes too
