string origin
string destination
