# The executor node's defaults, written by `python -m patrol_adapt.ros.parameter_docs`.
# Edit a copy.
/**:
  ros__parameters:
    # nav2: the NavigateToPose action's name.
    nav2_action: "navigate_to_pose"

    # nav2: the behaviour tree file. Empty: Nav2's default.
    nav2_behavior_tree: ""

    # nav2: charge through the docking actions. False: stand on the charger's waypoint.
    nav2_docking: true

    # A BatteryState topic. Empty: never charge.
    battery_topic: "battery_state"

    # cmd_vel: the base's Odometry topic.
    odom_topic: "odom"

    # cmd_vel: the base's topic for commands.
    cmd_vel_topic: "cmd_vel"

    # cmd_vel: send TwistStamped, and not Twist, where the topic has subscribers of both.
    stamped_cmd_vel: false

    # The robot's frame, in TF and in a TwistStamped.
    base_frame: "base_link"

    # How the robot is moved.
    driver: "cmd_vel"  # one of cmd_vel, nav2

    # Stand still until patrol/resume is called.
    start_paused: false

    # Makes the moves repeatable, and so predictable. It counts only on simulated time. -1 draws
    # them from the operating system.
    seed: -1  # at least -1

    # Share of the battery that must be left on reaching a charger.
    battery_reserve: 0.15  # above 0 and at most 1

    # Share of the battery at which a charge ends.
    battery_resume: 0.9  # above 0 and at most 1

    # For a battery that tells only its voltage: that when empty.
    battery_empty_voltage: 0.0  # V; at least 0

    # The same when full. 0: the voltage is not used.
    battery_full_voltage: 0.0  # V; at least 0

    # A charge has ended or failed after this long without a rise.
    charge_timeout: 300.0  # s; above 0

    # Further tries before a charger is given up and reported.
    charge_retries: 2  # at least 0

    # This robot's name in the plan.
    robot: "robot"

    # Further tries before a blocked edge is given up and reported.
    blocked_retries: 2  # at least 0

    # Wait before each further try.
    retry_delay: 2.0  # s; above 0

    # How long a blocked edge is avoided when no planner closes it.
    avoid_time: 300.0  # s; above 0

    # Turn back when the edge under the robot closes, instead of driving on.
    turn_back_on_closure: false

    # How near to a waypoint the robot must come for a visit. Its sensors must reach that far.
    visit_distance: 0.5  # m; above 0

    # How far a corridor reaches to either side of an edge's path. Beyond it lies a detour.
    corridor_radius: 1.5  # m; above 0

    # cmd_vel: fastest forward speed.
    max_speed: 0.5  # m/s; above 0

    # cmd_vel: limit on speeding up and braking. A safety stop ignores it.
    max_acceleration: 0.5  # m/s^2; above 0

    # cmd_vel: fastest turn.
    max_turn_rate: 1.0  # rad/s; above 0

    # cmd_vel: limit on changes of the turn rate.
    max_turn_acceleration: 2.0  # rad/s^2; above 0

    # cmd_vel: distance at which a waypoint or corner is reached.
    arrival_tolerance: 0.15  # m; above 0 and at most 0.5

    # cmd_vel: the robot stops after this long without new odometry.
    pose_timeout: 0.5  # s; above 0

    # cmd_vel: a PoseWithCovarianceStamped topic in the site's frame, such as amcl_pose. Empty: TF,
    # or odometry alone.
    localiser_topic: ""

    # cmd_vel: the robot stops after driving this far without a pose from the localiser.
    max_distance_without_fix: 3.0  # m; above 0

    # cmd_vel, no localiser: accept odometry in this frame, besides the site's own.
    odom_frame: ""

    # cmd_vel, no localiser: x of the odometry's origin.
    odom_x: 0.0  # m

    # cmd_vel, no localiser: y of the odometry's origin.
    odom_y: 0.0  # m

    # cmd_vel, no localiser: direction of the odometry's x axis.
    odom_yaw: 0.0  # rad

    # cmd_vel: a LaserScan topic, to stop short of obstacles. Empty: it sees none.
    scan_topic: ""

    # cmd_vel, with a scan: radius of a circle that holds the robot.
    robot_radius: 0.2  # m; above 0

    # cmd_vel, no TF: how far forward the lidar sits.
    lidar_x: 0.0  # m

    # cmd_vel, no TF: how far to its left.
    lidar_y: 0.0  # m

    # cmd_vel, no TF: which way the lidar faces.
    lidar_yaw: 0.0  # rad

    # cmd_vel: a try fails after this long without progress.
    progress_timeout: 5.0  # s; above 0

    # nav2: a goal is sent again after this long without a response, feedback or result.
    nav2_answer_timeout: 5.0  # s; above 0

    # nav2: the longest that a try may go without progress, recoveries included. A short edge gets
    # less: 10 s and a quarter of its time.
    nav2_progress_timeout: 30.0  # s; above 0
