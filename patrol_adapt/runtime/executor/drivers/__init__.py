"""The ways to move a robot, behind the `Driver` interface."""
