# Why edges are closed, what is to come, and the robots' orders. Each message replaces the last.
std_msgs/Header header
string patrol_id  # as in Site
uint64 site_revision  # the newest at the stamp

EdgeName[] closed_by_operators  # robots keep these closed until an operator opens them
EdgeRevision[] opened_by_operators  # each with the revision that last opened it
EdgeName[] obstructed  # closed only because the live map shows an obstacle
PendingUpdate[] pending  # soonest first
Order[] orders
