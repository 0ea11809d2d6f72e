"""The small things that go wrong in an ordinary night."""

import random
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import cycle, islice

from patrol_adapt.model import graphs
from patrol_adapt.model.changes import EdgeAction, EdgeChange, with_closed
from patrol_adapt.model.delays import Delay, Delays
from patrol_adapt.model.script import TimedChange
from patrol_adapt.model.site import EdgeKey, Site
from patrol_adapt.sim.rehearsal.clock import EventClock
from patrol_adapt.sim.rehearsal.network import Network
from patrol_adapt.sim.rehearsal.robot import RehearsedRobot


@dataclass(frozen=True, kw_only=True)
class Mishaps:
    """Each comes after a half to one and a half times its period, to a robot drawn by lot."""

    lateness: Delays = (Delay(0.3, factor=1.1), Delay(0.05, factor=1.5))  # unknown to the site
    stop_period: float = 1200.0  # s between hold-ups or pauses
    stop_times: tuple[float, float] = (2.0, 5.0)  # s; the range of their length
    silence_period: float = 3600.0  # s
    silence_time: float = 6.0  # s
    closures: int = 2  # one after the other, each for a quarter of its part of the night


def closure_script(
    site: Site, mishaps: Mishaps, seconds: float, spared: Collection[EdgeKey], rng: random.Random
) -> Iterator[TimedChange]:
    """Of corridors that have a way round. Those `spared` have other plans."""
    taken = {*spared, *(site.edge_by_key.keys() - site.open_ticks.keys())}
    corridors = sorted({frozenset(key): key for key in site.open_ticks}.values())
    rng.shuffle(corridors)
    free = (key for key in corridors if key[0] != key[1] and not {key, key[::-1]} & taken)
    usable = (key for key in free if not _splits(site, key))
    part = seconds / max(mishaps.closures, 1)
    for number, key in enumerate(islice(cycle(usable), mishaps.closures)):
        at = (number + rng.uniform(0.25, 0.5)) * part
        yield TimedChange(at, (EdgeChange(EdgeAction.CLOSE, *key),), note="mishap")
        yield TimedChange(at + part / 4, (EdgeChange(EdgeAction.OPEN, *key),), note="mishap")


def _splits(site: Site, key: EdgeKey) -> bool:
    closed = with_closed(site, {key, key[::-1]})
    return len(graphs.strong_components(closed.exits)) > len(graphs.strong_components(site.exits))


def set_robot_mishaps(
    mishaps: Mishaps,
    robots: Sequence[RehearsedRobot],
    seconds: float,
    *,
    network: Network,
    clock: EventClock,
    rng: random.Random,
) -> None:
    """Sets the clock for the hold-ups, pauses and silences of so long a night."""

    def times(period: float) -> Iterator[tuple[float, RehearsedRobot]]:
        time = 0.0
        while (time := time + period * rng.uniform(0.5, 1.5)) < seconds:
            yield time, rng.choice(robots)

    for time, robot in times(mishaps.stop_period):
        stop = rng.choice([robot.pause, robot.driver.hold])
        clock.after(time, partial(stop, rng.uniform(*mishaps.stop_times)))
    for time, robot in times(mishaps.silence_period):
        cut_off = partial(network.cut_off, loses_reports=rng.random() < 0.5)
        clock.after(time, partial(cut_off, robot.name, mishaps.silence_time))
