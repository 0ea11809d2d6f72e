# The planner node's defaults, written by `python -m patrol_adapt.ros.parameter_docs`.
# Edit a copy.
/**:
  ros__parameters:
    # The site file. Required.
    site: ""

    # A strategy file to start from. Empty: plan from scratch.
    strategy: ""

    # A file of changes that recur each week. Empty: none.
    schedule: ""

    # Changes that may come, each as the changed site's file, a space and its chance.
    # likely: [first, second]

    # Where updates and plans are kept across restarts. Empty: see default_state_file.
    state_file: ""

    # A std_msgs/Bool topic, such as Open-RMF's. All robots park while it is true. Empty: none.
    fire_alarm_topic: "/fire_alarm_trigger"

    # Takes the place of an empty state_file. With it, an edited site or a strategy file starts a
    # new patrol, with the updates kept. auto: a file in ROS_HOME, but none on simulated time.
    # Empty: a restart forgets the updates.
    default_state_file: "auto"

    # A nav_msgs/OccupancyGrid topic that closes and reopens edges. Empty: none.
    map_topic: ""

    # Whether the map's publisher is transient-local. If not, this must be false.
    map_latched: true

    # Lowest cell value that is an obstacle.
    map_occupied_from: 100  # at least 1 and at most 100

    # The fleet's names. Empty: those of the strategy file, or else one robot of any name.
    # robots: [first, second]

    # Wall time for the very first plan.
    plan_budget: 5.0  # s; above 0

    # Wall time for the first answer to a change.
    quick_budget: 0.3  # s; above 0

    # Wall time for each later improvement. 0 turns improving off.
    improve_budget: 2.0  # s; at least 0

    # Most wall time for preparing an announced change. 0: answer it only when it comes.
    notice_budget: 10.0  # s; at least 0

    # Improve the plan and prepare answers while no change waits. This takes a core at low priority
    # for up to an hour after each change, which a robot on battery may not want to spare.
    use_idle_time: true

    # Wall time after which further updates no longer interrupt the answer to a change.
    max_plan_delay: 0.5  # s; at least 0

    # Least gain, as a share of the highest cost, for which the plan in use is replaced.
    min_gain: 0.005  # at least 0 and at most 1

    # Work for each job in place of the budgets, as in `--steps`. -1: none.
    steps: -1  # at least -1

    # Seed of the optimiser. -1: a new one each time.
    seed: -1  # at least -1

    # Cores that planning may use. 0: all.
    threads: 1  # at least 0

    # Most memory elements at a waypoint. 0: chosen.
    memory: 0  # at least 0 and at most 64

    # Chance of switching at each arrival. 0: chosen per switch.
    kappa: 0.0  # at least 0 and at most 1

    # Limit on the expected time until a switch. 0: chosen.
    max_switch_time: 0.0  # s; at least 0

    # Switch by way of a bridge when that is safer.
    bridge: true

    # Time for which a robot may stand or be unheard, before the planner weighs handing its targets
    # over.
    silence_timeout: 5.0  # s; above 0

    # ROS time until an edge that was found blocked or obstructed is tried again.
    blocked_retry_time: 120.0  # s; above 0

    # Re-time edges on which robots keep being late.
    learn_travel_times: true

    # Room that an edge needs on either side in the live map.
    map_clearance: 0.2  # m; at least 0

    # ROS time that an obstacle must stay to close an edge.
    map_close_time: 5.0  # s; at least 0

    # ROS time that an edge must stay clear to open again.
    map_reopen_time: 10.0  # s; at least 0

    # How near a robot must be for the live map to show that an obstacle has gone. 0: believe the
    # map everywhere, as for one that does not come from the robots' sensors.
    map_look_range: 2.0  # m; at least 0
