"""The recorded planner's results beside those of other settings."""

import statistics
from collections.abc import Sequence
from dataclasses import dataclass

from patrol_adapt.runtime.records import SiteRevision


@dataclass(frozen=True)
class Figures:
    """What one planner's answer to a change achieved."""

    peak_exposure: float
    protection: float  # in the long run
    kappa: float | None  # of the first switch; None for the patrol's start


@dataclass(frozen=True)
class Comparison:
    """The recorded answer to one site revision, and the answer with other settings."""

    revision: SiteRevision
    recorded: Figures
    replanned: Figures


def compare(comparisons: Sequence[Comparison]) -> str:
    """One sentence on the means, since the highest peak is often a floor that nothing lowers."""
    sides = [each.replanned for each in comparisons], [each.recorded for each in comparisons]
    peaks = [statistics.fmean(figures.peak_exposure for figures in side) for side in sides]
    protections = [statistics.fmean(figures.protection for figures in side) for side in sides]
    return (
        f"With these settings the mean peak exposure is {peaks[0]:.1f} (recorded: {peaks[1]:.1f}) "
        f"and the mean protection {protections[0]:.1f} (recorded: {protections[1]:.1f})."
    )
