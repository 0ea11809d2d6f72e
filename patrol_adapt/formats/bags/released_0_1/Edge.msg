string origin
string destination
float64 time
geometry_msgs/Point[] via
bool closed
string source_id
