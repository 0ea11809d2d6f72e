"""Whatever befalls a robot, no attack succeeds that the monitor had called impossible.

Tours make the check sharp: their exposure is 0, so any event that the monitor overlooks leaves a
gap that an estimate of 0 denies.
"""

import random
from itertools import pairwise, permutations

import pytest

from patrol_adapt.model.changes import EdgeAction, EdgeChange, apply_edge_changes
from patrol_adapt.runtime.records import Event, RobotReport
from support.scene import STEP, Scene, SceneMonitor, loop, square

ATTACK_TIME = 22  # s; a lap takes 16, so that some mishaps do harm and others none
SITE = square(ATTACK_TIME)
TOURS = [loop("a" + "".join(rest)) for rest in permutations("bcd")]


def close_an_edge(scene, rng):
    change = EdgeChange(EdgeAction.CLOSE, *rng.sample("abcd", 2), one_way=True)
    scene.change(apply_edge_changes(SITE, [change]))
    scene.run(rng.choice([0, 1, 6]))
    new_plan(scene, rng)


def slow_an_edge_down(scene, rng):
    change = EdgeChange(EdgeAction.RETIME, *rng.sample("abcd", 2), time=rng.choice([6, 12]))
    scene.change(apply_edge_changes(SITE, [change]))


def new_plan(scene, rng):
    site = scene.revision.site
    tours = [t for t in TOURS if all(site.is_open(a[0], b[0]) for a, b, _ in t.moves())]
    scene.offer(rng.choice(tours), kappa=rng.choice([1.0, 1.0, 0.3]))


def pause(scene, rng):
    scene.executors["robot"].pause()
    scene.run(rng.choice([1, 10])).executors["robot"].resume()


def dawdle(scene, rng):
    scene.drivers["robot"].due += rng.choice([1, 8, 30])


def lose_messages(scene, rng):
    scene.is_lost = lambda record: isinstance(record, RobotReport)
    scene.run(1)
    rng.choice([new_plan, pause, dawdle])(scene, rng)
    scene.run(rng.choice([1, 8])).is_lost = lambda record: False


def restart_the_executor(scene, _):
    scene.start_robot()


def restart_the_planner(scene, rng):
    scene.restart_planner(SITE, rng.choice(TOURS), kappa=0.3)


MISHAPS = [new_plan] * 3 + [close_an_edge] * 2 + [slow_an_edge_down, pause, dawdle, lose_messages]
MISHAPS += [restart_the_executor, restart_the_planner]


def successful_attacks(arrivals):
    """The times at which attacks end unseen."""
    for target in "abcd":
        visits = [report.stamp for report in arrivals if report.destination.waypoint == target]
        for left, back in pairwise(visits):
            if back - left > ATTACK_TIME:
                yield from (left + ATTACK_TIME + STEP / 2, back - STEP / 2)


@pytest.mark.parametrize("seed", range(12))
def test_every_successful_attack_was_covered_by_an_estimate_above_0(seed):
    rng, scene = random.Random(seed), Scene(SITE, TOURS[0], seed)
    monitor, arrivals = SceneMonitor(scene), []
    send = scene.send

    def send_and_note(record):
        if getattr(record, "event", None) is Event.ARRIVAL:
            arrivals.append(record)
        send(record)

    scene.send = send_and_note
    scene.begin().run(30)
    for _ in range(20):
        rng.choice(MISHAPS)(scene, rng)
        scene.run(rng.choice([0.5, 3, 9, 25, 60]))
    scene.run(60)

    ends = list(successful_attacks(arrivals))
    assert ends
    assert sum(estimate.record.peak_exposure == 0 for estimate in monitor.estimates) > 0
    for end in ends:
        covering = [estimate for estimate in monitor.estimates if estimate.since <= end][-1]
        assert covering.record.peak_exposure > 0, (end, covering)
