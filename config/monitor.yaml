# The monitor node's defaults, written by `python -m patrol_adapt.ros.parameter_docs`.
# Edit a copy.
/**:
  ros__parameters:
    # Wall time between updates of the RViz markers; 0 publishes none.
    marker_period: 0.5  # s; at least 0

    # Time for which a robot may stand or be unheard before that is an alarm. The figures count the
    # time that it loses from the start.
    silence_timeout: 20.0  # s; above 0

    # Wall time without a heartbeat after which the planner is silent.
    planner_timeout: 5.0  # s; above 0

    # Wall time that a change may wait for its plan before its risk is published without one.
    plan_patience: 1.0  # s; at least 0

    # Fewest attack times without a visit for a target to be overdue.
    overdue_factor: 1.0  # above 0
