"""Which robots have yet to show that they know of a closure."""

from collections.abc import Iterable, Mapping

from patrol_adapt.model.site import EdgeKey
from patrol_adapt.runtime.health import Health, Level
from patrol_adapt.runtime.listings import edge_listing
from patrol_adapt.runtime.records import RobotReport, SiteRevision


class Confirmations:
    """A robot confirms a closure by reporting a revision that has it."""

    def __init__(self) -> None:
        self._patrol_id = ""
        self._closed_in: dict[EdgeKey, int] = {}  # the first revision seen with the closure

    def on_site(self, revision: SiteRevision) -> None:
        known = self._closed_in if revision.patrol_id == self._patrol_id else {}
        closed = [edge.key for edge in revision.site.edges if edge.closed]
        self._closed_in = {key: known.get(key, revision.revision) for key in closed}
        self._patrol_id = revision.patrol_id

    def health(self, robots: Iterable[str], latest: Mapping[str, RobotReport]) -> Health:
        """Warns of each robot that may still drive into a closed edge."""
        unaware = {
            robot: edge_listing(edges)
            for robot in robots
            if (edges := self._unconfirmed(latest.get(robot)))
        }
        if not unaware:
            return Health("closures", Level.OK, "confirmed by every robot")
        message = "; ".join(f"{robot} has not confirmed {keys}" for robot, keys in unaware.items())
        return Health("closures", Level.WARN, message, unaware)

    def _unconfirmed(self, report: RobotReport | None) -> list[EdgeKey]:
        known = report.site_revision if report and report.patrol_id == self._patrol_id else 0
        return [key for key, revision in self._closed_in.items() if revision > known]
