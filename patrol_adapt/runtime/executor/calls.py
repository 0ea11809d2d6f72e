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

    @property
    def is_offered(self) -> bool:
        """Or else the robot charges by standing on the waypoint."""

    @property
    def is_docked(self) -> bool | None:
        """None for a robot that does not tell."""

    def dock(self, charger: str, *, in_place: bool = False) -> Call:
        """`in_place` is for a robot that may be on the contacts, and so must not navigate."""

    def undock(self, charger: str) -> Call: ...
