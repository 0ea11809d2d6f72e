"""The decisions of the running system, free of ROS and of the wall clock."""
