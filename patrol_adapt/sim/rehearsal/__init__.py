"""The planner, the executors and the monitor through a night, on a fake clock and without ROS."""
