from dataclasses import asdict, replace
from importlib.resources import files

import pytest

from patrol_adapt.formats.site_file import load_site
from patrol_adapt.model.strategy import State, Strategy
from patrol_adapt.runtime.executor.settings import MotionLimits
from patrol_adapt.runtime.records import Event
from patrol_adapt.sim.pace import limits_for
from patrol_adapt.sim.robot import place_robots
from support.executor_bench import SimulatedBench
from support.yard import YARD, only, with_corners

BUNDLED = [
    load_site(files("patrol_adapt") / "examples" / f"{name}.yaml")
    for name in ("downtown", "office1", "office2", "office3", "office_tight")
]


def timed(seconds):
    return replace(YARD, edges=tuple(replace(edge, time=seconds) for edge in YARD.edges))


@pytest.mark.parametrize("site", [*BUNDLED, with_corners((1, -3), (3, -3))], ids=lambda s: s.name)
def test_a_random_walk_keeps_to_the_modelled_times(site):
    walk = {
        State(name, 0): {State(to, 0): 1 / len(exits) for to in exits}
        for name, exits in site.exits.items()
    }
    bench = SimulatedBench(place_robots(site, [""])[""], **asdict(limits_for(site)))
    reports = bench.brief(site, Strategy(walk)).until(Event.ARRIVAL, 200)
    for report in only(Event.ARRIVAL, reports):
        edge = site.edge_by_key[report.origin.waypoint, report.destination.waypoint]
        assert 0 < report.travel_time <= edge.time


def test_a_leisurely_site_gets_the_default_limits():
    assert limits_for(timed(60)) == MotionLimits()


def test_an_impossible_site_still_gets_limits_that_steer():
    site = timed(0.1)
    bench = SimulatedBench(place_robots(site, [""])[""], **asdict(limits_for(site))).brief(site)
    assert not only(Event.ABANDONED, bench.until(Event.ARRIVAL, 20))
