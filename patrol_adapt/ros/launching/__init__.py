"""Starts the nodes: for the launch files, the demo and the benchmarks."""
