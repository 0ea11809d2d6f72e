"""Tells from a bag whether the site was protected as promised, and when it was weakest."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from patrol_adapt.evaluation.lost import never_visited_words
from patrol_adapt.evaluation.reports import catch_words
from patrol_adapt.evaluation.steady import evaluate
from patrol_adapt.formats.text import errors_in
from patrol_adapt.model.errors import InputError
from patrol_adapt.report.recorded.coverage import with_gaps, within
from patrol_adapt.report.recorded.findings import find_faults
from patrol_adapt.report.recorded.levels import share_words
from patrol_adapt.report.recorded.recording import Recording
from patrol_adapt.report.recorded.results import Facts, Finding, duration
from patrol_adapt.report.recorded.stream import RecordStream
from patrol_adapt.runtime.monitor.event_counts import Counts


@dataclass(frozen=True)
class Analysis:
    """What a bag shows, and where the patrol broke its promise."""

    facts: Facts
    findings: Sequence[Finding]

    @property
    def counts(self) -> Counts:
        return self.facts.counts

    @property
    def as_promised(self) -> bool | None:
        """None when the bag holds too little to tell."""
        if self.findings:
            return False
        return True if any(fit.checked for fit in self.facts.fits.values()) else None

    @property
    def verdict(self) -> str:
        """Whether the site was protected as promised, in words."""
        if self.as_promised is None:
            return "The bag holds too little to tell whether the site was protected."
        if self.as_promised:
            reservation = ", as far as the bag shows" if self.facts.warnings else ""
            if self.facts.charges and self._is_lone:
                reservation += ", but not at all while the robot charged"
            return f"The site was protected as promised{reservation}."
        count = len(self.findings)
        return f"The site was not protected as promised: {count} finding{'s' * (count > 1)}."

    @property
    def weakest_moment(self) -> str:
        """A sentence; empty when there is no estimate."""
        change = self.facts.weakest
        if change is None:
            return ""
        record = change.record
        return (
            f"It was weakest at {self.facts.when(change.time)} ({change.summary}), when an attack "
            f"on {record.worst_attack.target} could expect to steal "
            f"{'at most ' * record.is_upper_bound}{record.peak_exposure:.1f}."
        )

    @property
    def never_visited(self) -> str:
        """A sentence; empty when every target with a cost had a visit, or the bag is too short."""
        facts = self.facts
        names = [r.target.name for r in facts.targets if r.target.cost and not r.visits.count]
        is_long = facts.end - facts.start > facts.site.longest_attack_time
        return never_visited_words(names) if names and is_long else ""

    @property
    def charging(self) -> str:
        """Sentences; empty when no robot charged."""
        facts, charges = self.facts, self.facts.charges
        if not charges:
            return ""
        lengths = [charge.end - charge.start for charge in charges]
        told = (
            f"Charges: {len(charges)}, of {duration(sum(lengths))} in all and "
            f"{duration(max(lengths))} at the longest."
        )
        if self._is_lone:
            share = share_words(min(sum(lengths) / (facts.end - facts.start or 1.0), 1.0))
            return (
                f"{told} A lone robot on its dock protects nothing: that was {share} of the time."
            )
        worst = max(facts.highest_exposure(charge.start, charge.end) for charge in charges)
        return f"{told} Meanwhile an intruder could expect to steal at most {worst:.1f}."

    @property
    def orders(self) -> str:
        """Sentences; empty when there was no rest, call or incident."""
        facts = self.facts
        rested = sum(rest.end - rest.start for rest in facts.rests)
        answered = sum(call.arrived_at is not None for call in facts.calls)
        told = (
            facts.rests
            and f"All robots were away by order for {duration(rested)}, with no promise.",
            facts.incidents and f"Incidents: {len(facts.incidents)}.",
            facts.calls and f"Calls: {len(facts.calls)}, of which {answered} answered.",
        )
        return " ".join(each for each in told if isinstance(each, str))

    @property
    def time_at_levels(self) -> str:
        """A sentence; empty when there is no estimate."""
        shares = defaultdict[str, float](float)  # two levels may round to one figure
        for level in self.facts.levels:
            shares[f"{level.highest_exposure:.1f}"] += level.share
        parts = (f"{exposure} for {share_words(share)}" for exposure, share in shares.items())
        told, time = ", ".join(parts), "time on duty" if self.facts.rests else "time"
        return told and f"What an intruder could expect to steal was at most {told} of the {time}."

    @property
    def promise(self) -> str:
        """Sentences on the last plan and the real gaps; empty when there is no plan."""
        facts = self.facts
        try:
            evaluation = evaluate(facts.site, facts.fleet) if facts.fleet else None
        except InputError:  # the table of changes tells why
            return ""
        if evaluation is None:
            return ""
        visits = [result.visits for result in facts.targets if result.target.cost]
        late, count = sum(v.long_gaps for v in visits), sum(v.count + 1 for v in visits)
        waits = (
            f"{late} of {count} waits between visits were" if late else "No wait for a visit was"
        )
        return (
            f"The last plan promises that an intruder can expect to steal at most "
            f"{evaluation.exposure:.1f}, where the dearest target is worth "
            f"{facts.site.highest_cost:g}: {catch_words(facts.site, evaluation)}. "
            f"{waits} longer than a theft takes."
        )

    @property
    def _is_lone(self) -> bool:
        facts = self.facts
        return len({*facts.fleet, *facts.fits, *(a.robot for a in facts.absences)}) == 1


def analyze_bag(
    path: str | Path,
    *,
    namespace: str | None = None,
    on_progress: Callable[[float], None] | None = None,
    start: float = -math.inf,
    end: float = math.inf,
) -> Analysis:
    """Reads the bag once, as a stream. `on_progress` gets the share that is read.

    `start` and `end` pick a part of it, in seconds of ROS time.
    """
    if start >= end:
        raise InputError("the time to analyse must end after it starts")
    with errors_in(path):
        stream, recording = RecordStream(path, namespace), Recording(is_part=start > -math.inf)
        bag, records = stream.bag, (record for _, record in stream.entries())
        is_whole = (start, end) == (-math.inf, math.inf)
        for record in with_gaps(records if is_whole else within(records, start, end)):
            recording.take(record)
            if on_progress:
                on_progress(bag.share_read)
        if not (is_whole or recording.monitor.tracker.tracks):
            raise InputError("no robot reported in the time that was asked for")
        silent_end = bag.end_time - stream.log_time if end == math.inf else 0.0
        facts = recording.facts(str(path), bag.namespace or "/", stream.warnings, silent_end)
    return Analysis(facts, find_faults(facts))
