"""What each robot was told and did, for the planner and the monitor alike."""
