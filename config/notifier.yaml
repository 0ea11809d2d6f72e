# The notifier node's defaults, written by `python -m patrol_adapt.ros.parameter_docs`.
# Edit a copy.
/**:
  ros__parameters:
    # File with one URL of Apprise on each line. Required.
    urls_file: ""
