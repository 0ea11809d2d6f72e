"""The planner: keeps the site, and plans for it."""

from patrol_adapt.runtime.planner.planner import Planner, Surroundings

__all__ = ["Planner", "Surroundings"]
