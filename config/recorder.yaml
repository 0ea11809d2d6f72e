# The recorder node's defaults, written by `python -m patrol_adapt.ros.parameter_docs`.
# Edit a copy.
/**:
  ros__parameters:
    # New folder for the bag. Empty names one by the date, in the working directory.
    bag: ""

    # Wall time between writes to the disk: the most a power cut loses.
    flush_period: 10.0  # s; above 0
