# The planner node's defaults, written by `python -m patrol_adapt.ros.parameter_docs`.
# Edit a copy.
/**:
  ros__parameters:
    # The fleet's names. Empty: those of the strategy file, or else one robot of any name.
    # robots: [first, second]

    # Wall time for the very first plan. [s; above 0]
    plan_budget: 5.0

    # Wall time for the first answer to a change. [s; above 0]
    quick_budget: 0.1

    # Wall time for each later improvement. 0 turns improving off. [s; at least 0]
    improve_budget: 2.0

    # Wall time after which further updates no longer interrupt the answer to a change. [s; at least
    # 0]
    max_plan_delay: 0.5

    # Least gain, as a share of the highest cost, for which a plan not yet in use is replaced. [at
    # least 0 and at most 1]
    min_gain: 0.005

    # Optimiser steps in place of the budgets. -1: none. [at least -1]
    steps: -1

    # Seed of the optimiser. -1: a new one each time. [at least -1]
    seed: -1

    # Cores that planning may use. 0: all. [at least 0]
    threads: 1

    # Most memory elements at a waypoint. 0: chosen. [at least 0 and at most 64]
    memory: 0

    # Chance of switching at each arrival. 0: chosen per switch. [at least 0 and at most 1]
    kappa: 0.0

    # Limit on the expected time until a switch. 0: chosen. [s; at least 0]
    max_switch_time: 0.0

    # Switch by way of a bridge when that is safer.
    bridge: true

    # Wall time without a report before a robot's targets are handed over. [s; above 0]
    silence_timeout: 5.0

    # ROS time until an edge that a robot found blocked is tried again. [s; above 0]
    blocked_retry_time: 120.0

    # Re-time edges on which robots keep being late.
    learn_travel_times: true

    # Room that an edge needs on either side in the live map. [m; at least 0]
    map_clearance: 0.2

    # ROS time that an obstacle must stay to close an edge. [s; at least 0]
    map_close_time: 5.0

    # ROS time that an edge must stay clear to open again. [s; at least 0]
    map_reopen_time: 10.0

    # The site file. Required.
    site: ""

    # A strategy file to start from. Empty: plan from scratch.
    strategy: ""

    # Where updates and plans are kept across restarts. Empty: a restart forgets them.
    state_file: ""

    # A nav_msgs/OccupancyGrid topic that closes and reopens edges. Empty: none.
    map_topic: ""

    # Whether the map's publisher is transient-local. If not, this must be false.
    map_latched: true

    # Lowest cell value that is an obstacle. [at least 1 and at most 100]
    map_occupied_from: 100
