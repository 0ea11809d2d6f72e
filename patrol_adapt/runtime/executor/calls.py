"""Work that another node does for the executor, which never waits for it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol


@dataclass
class Call:
    """One request. Whoever made it fills in the answer."""

    failure: str | None = None  # None until it has ended, and empty for success
    cancel: Callable[[], object] = lambda: None


StartTask = Callable[[str], Call]  # given the task's name


def no_tasks(name: str) -> Call:
    """For an executor that has nothing to call tasks with."""
    return Call(f"nothing here can run the task {name!r}")


class Dock(Protocol):
    """Takes a robot from a charger's waypoint onto its contacts, and back."""

    def dock(self, charger: str) -> Call: ...

    def undock(self) -> Call:
        """It succeeds for a robot that is not docked."""
