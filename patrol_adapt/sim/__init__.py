"""Simulated robots, attackers and worlds."""
