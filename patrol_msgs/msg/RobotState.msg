# What one executor just did, or a heartbeat. Every message carries the whole state.

uint8 HEARTBEAT=0
uint8 DEPARTURE=1  # it began to drive the move
uint8 ARRIVAL=2  # it reached the move's destination: a visit
uint8 SWITCH=3  # it changed to plan_id
uint8 ORDERS=4  # it took in a new site revision or plan
uint8 ABANDONED=5  # it gave the move up; the destination was not visited
uint8 JOINED=6  # it reached a waypoint from off the graph, or got back to an abandoned move's origin

uint8 WAITING=0  # for a site, a plan, a pose or the navigation stack
uint8 JOINING=1  # on its way to a first waypoint
uint8 PATROLLING=2
uint8 RETURNING=3  # on its way back along an abandoned move
uint8 PAUSED=4
uint8 STUCK=5  # it has no way on

std_msgs/Header header
string robot
string run_id  # new at each start of the executor
uint64 sequence  # counts up within a run, so that a gap shows a lost message
uint8 event
uint8 mode
string detail  # for people

# The move being driven or just finished. At a waypoint with no move drawn, only the origin is set.
string origin
uint32 origin_memory
string destination
uint32 destination_memory
float64 travel_time  # s from departure to arrival; 0 unless this is an undisturbed ARRIVAL

string patrol_id
uint64 site_revision  # the newest it knows
uint64 plan_id  # the plan in use; 0 for none
uint64 pending_plan_id  # the plan whose coin it flips; 0 for none
bool settled  # no coin is pending, and the move began in the plan's closed class
# Edges it avoids although the site has them open: edge i runs from origins[i] to destinations[i].
string[] avoided_origins
string[] avoided_destinations

bool has_pose
geometry_msgs/Pose pose  # in the site's frame

uint8 ON_PATROL=0
uint8 CHARGING=1  # at a charger, on its way there or leaving it
uint8 PARKED=2  # by an order to park or to dock
uint8 OFF_SHIFT=3
uint8 ON_CALL=4
uint8 duty

bool has_battery
Battery battery
float64 visit_distance 0.5  # m from a waypoint within which an arrival is a visit
float64 time_lost  # s by which this run's drives have outlasted their longest foreseen times
float64 patrolled_for  # s for which its mode has been PATROLLING, with no move given up

# The latest few of this run. The last one's number is the count.
ClosedEntry[] closed_entries
MissedVisit[] missed_visits

# Operators' closures that the planner lacks, each with the revision that the robot knew then.
EdgeRevision[] unconfirmed_closures

string place  # off patrol: the waypoint that it is bound for or stands at, which it thereby claims
string[] finished_calls  # those in the agenda that it has answered or given up
