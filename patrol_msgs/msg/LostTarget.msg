string name
string reason
