"""Seeded storms of every fault at once. The reports must stay true, and the patrol must recover."""

import random
from dataclasses import replace

import pytest

from patrol_adapt.model.changes import EdgeAction, EdgeChange
from patrol_adapt.runtime.records import Event, Mode, Pose
from support.executor_bench import Bench
from support.yard import PLACES, closed, moves, places, plan, revision, tour, with_corners

CORNER = (2.0, -2.0)
PAIRS = ["ab", "bc", "cd", "da"]
SITE = with_corners(CORNER)
SITE = replace(SITE, waypoints=(replace(SITE.waypoints[0], dwell=2), *SITE.waypoints[1:]))


class Storm(Bench):
    def __init__(self, seed):
        super().__init__(seed=seed, avoid_time=20, turn_back_on_closure=seed % 2 == 0)
        self.rng = random.Random(seed)
        self.number = 1
        self.in_site, self.overheard = set(), set()
        self.brief(SITE)

    def change_site(self, pairs=None):
        self.number += 1
        self.in_site = set(
            self.rng.sample(PAIRS, self.rng.randrange(3)) if pairs is None else pairs
        )
        self.overheard -= self.in_site
        self.executor.receive_site(revision(closed(*self.in_site, site=SITE), self.number))

    def change_plan(self, names=None):
        self.number += 1
        strategy = tour(names or self.rng.choice(["abcd", "adcb", "ab", "cd"]))
        self.executor.receive_plan(plan(strategy, self.number, kappa=0.5))

    def overhear(self):
        pair, closes = self.rng.choice(PAIRS), self.rng.random() < 0.4
        action = EdgeAction.CLOSE if closes else EdgeAction.OPEN
        self.executor.receive_edge_changes([EdgeChange(action, *pair)])
        self.overheard = (self.overheard - {pair} | ({pair} if closes else set())) - self.in_site

    def trouble_driver(self):
        self.driver.ready, self.driver.held = self.rng.random() < 0.8, self.rng.random() < 0.2
        self.driver.blocked = set(
            self.rng.sample([*PLACES.values(), CORNER], self.rng.randrange(3))
        )

    def carry_off(self):
        self.driver.pose = Pose(self.rng.uniform(-3, 7), self.rng.uniform(-3, 7))

    def jump(self):
        self.now = self.rng.uniform(0, 2 * self.now)

    def strike(self):
        faults = [self.change_site, self.change_plan, self.overhear, self.trouble_driver]
        faults += [self.carry_off, self.jump, self.executor.pause, *[self.executor.resume] * 3]
        if self.rng.random() < 0.3:
            self.rng.choice(faults)()

    def calm(self):
        self.driver.ready, self.driver.held, self.driver.blocked = True, False, set()
        self.change_site(PAIRS)
        self.change_site([])
        self.change_plan("abcd")
        self.executor.resume()


@pytest.mark.parametrize("seed", range(10))
def test_storm(seed):
    storm, driving, arrivals = Storm(seed), None, 0
    for _ in range(2000):
        storm.strike()
        for report in storm.run(1):
            edge = places(report)
            if report.event is Event.DEPARTURE:
                assert not {edge, edge[::-1]} & (storm.in_site | storm.overheard)
                assert tuple(edge) not in report.avoided
                assert (driving, report.mode is Mode.PAUSED) == (None, False)
                driving = edge
            elif report.event is Event.ARRIVAL:
                assert (edge, report.pose[:2]) == (driving, PLACES[edge[1]])
                driving, arrivals = None, arrivals + 1
            elif report.event is Event.ABANDONED:
                driving = None
    assert arrivals > 50
    storm.calm()
    storm.run(50)
    assert set(moves(Event.ARRIVAL, storm.run(20))) == set(PAIRS)
