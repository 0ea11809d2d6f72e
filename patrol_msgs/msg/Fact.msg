# One statement. A reader skips the kinds that it does not know, and any further names or numbers.
# An edge is two names: its origin and its destination. Times are in s, and stamps in ROS time.
#
# kind            names                 numbers
#
# On patrol/site_facts:
# closed          edge                                            an update has closed it
# opened          edge                  revision                  an update last opened it then
# site_delays                           chance, factor, extra...  for edges without their own
# delays          edge                  chance, factor, extra...  its own; none for no delays
# turn_time                             time                      added to a move that turns back
# yaw             waypoint              rad                       the way to face there
# charger         waypoint
# task            waypoint, task
# pending         update, source        stamp                     it takes effect then
# pending_edge    update, edge, action  time or 0, one way        close, open, add or retime
# pending_cost    update, target        cost
# charge_order    robot, charger        stamp                     it is to leave for it then
#
# On patrol/plan_facts:
# timetable       robot, waypoint       memory, at, lap or 0, slack
#
# On patrol/state_facts:
# visit_distance                        m                         how near counts as a visit
# closure         edge                  revision it knew          one that the planner lacks
# closed_entry    edge                  count in run, stamp       it entered a closed corridor
# missed_visit    waypoint, reason      count in run, stamp       the task of that arrival failed
# battery         charger or ""         level 0..1, is charging, time left, run time, charge time
string kind
string[] names
float64[] numbers
