# The robot was found in the closed corridor of this edge.
uint32 number  # counts up from 1 within a run of the executor
builtin_interfaces/Time stamp
string origin
string destination
