"""The monitor: the risk of what the robots really did, live or from a bag."""
