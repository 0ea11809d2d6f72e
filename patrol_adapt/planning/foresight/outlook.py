"""Changes that may come, and what a plan can expect of them."""

from collections.abc import Sequence
from dataclasses import dataclass

from patrol_adapt.evaluation.reports import Evaluation
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Likely:
    """The site as it may be next. At most one of several such changes comes."""

    site: Site
    chance: float

    def __post_init__(self) -> None:
        if not 0 <= self.chance <= 1:
            raise InputError(f"the chance of a change must be in 0..1, not {self.chance:g}")


@dataclass(frozen=True)
class Outlook:
    """A plan with its figures."""

    fleet: Fleet
    evaluation: Evaluation  # on the site as it is
    peaks: tuple[float, ...]  # the peak exposure of an answer to each likely change
    expected_worst_case: float
    unprepared: "Outlook | None" = None  # of a plan that ignores the changes


def expected_worst_case(exposure: float, likely: Sequence[Likely], peaks: Sequence[float]) -> float:
    """Today's exposure if nothing changes, and otherwise the change's peak."""
    rises = (each.chance * (peak - exposure) for each, peak in zip(likely, peaks, strict=True))
    return exposure + sum(rises)


def check_likely(site: Site, likely: Sequence[Likely]) -> None:
    """Raises InputError unless these are changes of the site, and their chances fit."""
    if (total := sum(each.chance for each in likely)) > 1 + _ROUNDING:
        raise InputError(
            f"the chances of the likely changes sum to {total:g}, but at most one of them comes; "
            "list two changes that come together as a site of their own"
        )
    for number, each in enumerate(likely, 1):
        if other := site.index.keys() ^ each.site.index.keys():
            raise InputError(
                f"likely change {number} must have the site's waypoints, but only one of the two "
                f"has {min(other)!r}"
            )
