"""The parts of the analysis of a recorded patrol."""
