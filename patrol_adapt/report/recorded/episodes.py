"""Each change of the site with all the plans that answered it, which an attacker meets as one."""

from collections.abc import Sequence
from dataclasses import dataclass

from patrol_adapt.report.recorded.changes import Change


@dataclass(frozen=True)
class Episode:
    """From a revision of the site until the next."""

    changes: Sequence[Change]

    @property
    def revision(self) -> int:
        return self.changes[0].record.site_revision

    @property
    def peak_exposure(self) -> float:
        return max(change.record.peak_exposure for change in self.changes)

    @property
    def unavoidable_peak(self) -> float:
        """The floor, which includes the old exposure, or the final exposure if that is higher."""
        return max(self.changes[0].record.floor, self.changes[-1].record.new_exposure)

    @property
    def avoidable_hole(self) -> float:
        return max(0.0, self.peak_exposure - self.unavoidable_peak)


def episodes(changes: Sequence[Change]) -> list[Episode]:
    """Without the time before the first revision."""
    by_revision: dict[tuple[str, int], list[Change]] = {}
    for change in changes:
        key = change.record.patrol_id, change.record.site_revision
        by_revision.setdefault(key, []).append(change)
    return [Episode(group) for group in by_revision.values()][1:]
