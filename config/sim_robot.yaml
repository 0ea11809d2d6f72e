# The sim_robot node's defaults, written by `python -m patrol_adapt.ros.parameter_docs`.
# Edit a copy.
/**:
  ros__parameters:
    # The site file, for its frame and waypoints. Required.
    site: ""

    # Each gets NAME/cmd_vel and NAME/odom. Empty: one robot on cmd_vel and odom.
    # robots: [first, second]

    # Most simulated seconds per real second.
    speedup: 10.0  # at least 0.1 and at most 1000

    # Real time after each revision of the site in which the clock runs no faster than that, since a
    # real robot does not speed up while the planner answers.
    real_time_after_change: 0.0  # s; at least 0

    # Real time that a step waits for an executor's command before going on without it.
    patience: 3.0  # s; above 0

    # Take TwistStamped instead of Twist.
    stamped_cmd_vel: false

    # Makes the delays repeatable. -1 gives new ones at each start.
    delay_seed: -1  # at least -1

    # A waypoint for each robot to start at. Empty: spread over the site.
    # starts: [first, second]

    # Edges with an obstacle on them, each as ORIGIN,DESTINATION.
    # blocked_edges: [first, second]

    # Make drives late by the `delays` of the site file.
    draw_delays: true

    # Driving time from a full battery to a flat one. 0: no battery.
    battery_run_time: 0.0  # s; at least 0

    # Time on a charger from a flat battery to a full one.
    battery_charge_time: 1800.0  # s; above 0

    # Share of the first robot's battery at the start. The others' rise evenly from it to 1.
    battery_start: 1.0  # at least 0 and at most 1
