# One statement. A reader skips the kinds that it does not know, and any further names or numbers.
#
# from     kind            names                numbers
# planner  closed          origin, destination                      an update has closed the edge
# planner  opened          origin, destination  revision            an update last opened it then
# robot    visit_distance                       m                   how near counts as a visit
# robot    closure         origin, destination  revision it knew    one that the planner lacks
# robot    closed_entry    origin, destination  count in run, stamp it entered a closed corridor
string kind
string[] names
float64[] numbers
