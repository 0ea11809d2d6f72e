"""The executor: draws one robot's moves, and drives them."""

from patrol_adapt.runtime.executor.executor import Executor

__all__ = ["Executor"]
