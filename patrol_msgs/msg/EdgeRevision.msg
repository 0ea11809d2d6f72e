# An edge, with a revision of the site.
string origin
string destination
uint64 revision
