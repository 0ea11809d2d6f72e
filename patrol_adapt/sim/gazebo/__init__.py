"""The parts of a Gazebo world, and the means to run and change one."""
