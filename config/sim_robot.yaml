# The sim_robot node's defaults, written by `python -m patrol_adapt.ros.parameter_docs`.
# Edit a copy.
/**:
  ros__parameters:
    # The site file, for its frame and waypoints. Required.
    site: ""

    # Each gets NAME/cmd_vel and NAME/odom. Empty: one robot on cmd_vel and odom.
    # robots: [first, second]

    # A waypoint for each robot to start at. Empty: spread over the site.
    # starts: [first, second]

    # Most simulated seconds per real second.
    speedup: 10.0  # at least 0.1 and at most 1000

    # Real time after each revision of the site in which the clock runs no faster than that, since a
    # real robot does not speed up while the planner answers.
    real_time_after_change: 0.0  # s; at least 0

    # Real time that a step waits for an executor's command before going on without it.
    patience: 3.0  # s; above 0

    # Take TwistStamped instead of Twist.
    stamped_cmd_vel: false

    # Edges with an obstacle on them, each as ORIGIN,DESTINATION.
    # blocked_edges: [first, second]
