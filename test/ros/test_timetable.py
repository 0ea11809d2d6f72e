"""Three real executors keep their spacing on a fence, and get it back after a pause."""

import dataclasses
import math
from collections import defaultdict
from itertools import pairwise

import pytest
from std_srvs.srv import Trigger

from patrol_adapt.formats.bags.reader import BagReader
from patrol_adapt.formats.site_file import save_site
from patrol_adapt.model.site import Edge, Site, Waypoint
from patrol_adapt.ros import topics
from patrol_adapt.ros.launching import node_specs
from patrol_adapt.runtime.records import Event, HoleRecord, RobotReport
from patrol_adapt.sim.pace import limits_for
from support.dds import Network
from support.patrol import QUICK_PLANNING, start_simulator

FLEET = "r1", "r2", "r3"


@pytest.fixture
def network(tmp_path):
    with Network(tmp_path) as network:
        network.avoid_shared_memory()
        yield network


def unwatched_spells(records, attack_time):
    """From each departure from a post to the next arrival there, where that outlasts an attack."""
    left, spells = defaultdict(list), []
    for report in sorted((r for r in records if isinstance(r, RobotReport)), key=lambda r: r.stamp):
        if report.event is Event.DEPARTURE:
            left[report.origin.waypoint] = [report.stamp]
        elif report.event is Event.ARRIVAL:
            spells += [(start, report.stamp) for start in left.pop(report.destination.waypoint, [])]
    return [(start, end) for start, end in spells if end - start > attack_time]


def short_fence(posts=6):
    angles = [2 * math.pi * k / posts for k in range(posts)]
    places = [
        Waypoint(f"post{k}", 3 * math.cos(a), 3 * math.sin(a), 100, 14)
        for k, a in enumerate(angles)
    ]
    pairs = pairwise([*places, places[0]])
    edges = [Edge(one.name, other.name, 6) for pair in pairs for one, other in (pair, pair[::-1])]
    return Site("fence", tuple(places), tuple(edges))


@pytest.mark.timeout(600)
def test_a_fence_is_safe_then_soundly_unsafe_and_safe_again(network):
    check_spacing(network, short_fence())


def check_spacing(network, site):
    site_file, bag = network.folder / "site.yaml", network.folder / "bag"
    save_site(site, site_file)
    attack_time = site.longest_attack_time
    holes = network.record(topics.HOLE)
    recorder = network.start("recorder", use_sim_time=True, bag=bag)
    patient = {"use_sim_time": True, "silence_timeout": 60}
    network.start("planner", site=site_file, robots=list(FLEET), **patient, **QUICK_PLANNING)
    network.start("monitor", **patient)
    start_simulator(network, site_file, FLEET)
    limits = dataclasses.asdict(limits_for(site))
    for robot in FLEET:
        remap = dict(node_specs.NodeSpec("executor", robot=robot).remappings("/"))
        options = {"robot": robot, "namespace": robot, "use_sim_time": True, **limits}
        network.start("executor", remap=remap, **options)

    def await_peak(peak):
        holes.clear()
        network.wait_for(lambda: holes and holes[-1].peak_exposure == peak, f"peak {peak}", 400)

    await_peak(0)
    assert network.call(Trigger, "r2/patrol/pause").success
    await_peak(100)
    reports = network.record(topics.STATE)
    network.wait_for(lambda: sum(r.event == r.ARRIVAL for r in reports) > 20, "arrivals", 200)
    assert network.call(Trigger, "r2/patrol/resume").success
    await_peak(0)
    reports.clear()
    network.wait_for(lambda: sum(r.event == r.ARRIVAL for r in reports) > 24, "arrivals", 200)
    recorder.stop()

    records = [entry.record for entry in BagReader(bag).entries()]
    figures = [record for record in records if isinstance(record, HoleRecord)]
    safe = [
        (figure.stamp, after.stamp if after else float("inf"))
        for figure, after in zip(figures, [*figures[1:], None], strict=True)
        if figure.peak_exposure == 0
    ]
    spells = unwatched_spells(records, attack_time)
    assert len(safe) >= 2
    assert any(start > safe[0][0] - attack_time for start, _ in spells)
    for start, end in spells:  # attacks in it end from an attack time after its start
        assert not any(start + attack_time < until and since < end for since, until in safe)
