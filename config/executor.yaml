# The executor node's defaults, written by `python -m patrol_adapt.ros.parameter_docs`.
# Edit a copy.
/**:
  ros__parameters:
    # This robot's name in the plan.
    robot: "robot"

    # Further tries before a blocked edge is given up and reported. [at least 0]
    blocked_retries: 2

    # Wait before each further try. [s; above 0]
    retry_delay: 2.0

    # How long a blocked edge is avoided when no planner closes it. [s; above 0]
    avoid_time: 300.0

    # Turn back when the edge under the robot closes, instead of driving on.
    turn_back_on_closure: false

    # cmd_vel: fastest forward speed. [m/s; above 0]
    max_speed: 0.5

    # cmd_vel: limit on speeding up and braking. A safety stop ignores it. [m/s^2; above 0]
    max_acceleration: 0.5

    # cmd_vel: fastest turn. [rad/s; above 0]
    max_turn_rate: 1.0

    # cmd_vel: limit on changes of the turn rate. [rad/s^2; above 0]
    max_turn_acceleration: 2.0

    # cmd_vel: distance at which a waypoint or corner is reached. [m; above 0 and at most 0.5]
    arrival_tolerance: 0.15

    # cmd_vel: the robot stops after this long without new odometry. [s; above 0]
    pose_timeout: 0.5

    # cmd_vel: a PoseWithCovarianceStamped topic in the site's frame, such as amcl_pose. Empty:
    # odometry alone.
    localiser_topic: ""

    # cmd_vel: the robot stops after driving this far without a pose from the localiser. [m; above
    # 0]
    max_distance_without_fix: 3.0

    # cmd_vel, no localiser: accept odometry in this frame, besides the site's own.
    odom_frame: ""

    # cmd_vel, no localiser: x of the odometry's origin. [m]
    odom_x: 0.0

    # cmd_vel, no localiser: y of the odometry's origin. [m]
    odom_y: 0.0

    # cmd_vel, no localiser: direction of the odometry's x axis. [rad]
    odom_yaw: 0.0

    # cmd_vel: a try fails after this long without progress. [s; above 0]
    progress_timeout: 5.0

    # nav2: a goal is sent again after this long without a response, feedback or result. [s; above
    # 0]
    nav2_answer_timeout: 5.0

    # nav2: a try fails after this long without progress, recoveries included. [s; above 0]
    nav2_progress_timeout: 30.0

    # nav2: the NavigateToPose action's name.
    nav2_action: "navigate_to_pose"

    # nav2: the behaviour tree file. Empty: Nav2's default.
    nav2_behavior_tree: ""

    # cmd_vel: send TwistStamped instead of Twist.
    stamped_cmd_vel: false

    # cmd_vel: the frame named in a TwistStamped.
    base_frame: "base_link"

    # How the robot is moved. [one of cmd_vel, nav2]
    driver: "cmd_vel"

    # Stand still until patrol/resume is called.
    start_paused: false

    # Makes the moves repeatable, and so predictable: for tests only. -1 draws them from the
    # operating system. [at least -1]
    seed: -1
