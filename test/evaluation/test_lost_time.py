"""Lost time and lateness against timetables, checked by playing them out."""

import random
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from patrol_adapt import api
from patrol_adapt.evaluation.lateness_chain import RARE
from patrol_adapt.evaluation.steady import exposure_after_losing
from patrol_adapt.model.delays import Delay
from patrol_adapt.model.strategy import Timetable
from patrol_adapt.sim.attacker import Scenario, play
from patrol_adapt.sim.rivals import random_walk
from support.small_sites import random_site, site_of, tour

NAMES = "abcdef"


def late_ring(attack_time, lap):
    """Three robots. Each drive takes 4 s, or 6 s one time in five."""
    corridors = [(*pair, 4) for pair in pairwise(NAMES + NAMES[0])]
    site = site_of(corridors, dict.fromkeys(NAMES, (100, attack_time)))
    tables = (Timetable(api.State("a", 0), k * lap / 3, lap=lap) for k in range(3))
    fleet = {f"r{k}": replace(tour(NAMES), timetable=own) for k, own in enumerate(tables)}
    return replace(site, delays=(Delay(0.2, extra=2),)), fleet


@pytest.mark.parametrize("seed", range(8))
def test_lost_time_counts_as_a_shorter_attack(seed):
    site = random_site(random.Random(seed), size=5, longest_attack=20)
    waypoints = [
        replace(w, attack_time=w.attack_time and w.attack_time + 3) for w in site.waypoints
    ]
    longer, fleet = replace(site, waypoints=tuple(waypoints)), {"r": random_walk(site)}
    expected = api.evaluate(site, fleet).exposure
    assert exposure_after_losing(longer, fleet, 2.5) == pytest.approx(expected)


@pytest.mark.parametrize("lap", [28.5, 30, 33])
def test_the_lateness_allowed_for_is_the_least_that_is_rarely_passed(lap):
    allowed = api.evaluate(*late_ring(20, lap)).lateness
    drives = 4 + 2 * (np.random.default_rng(0).random(3_000_000) < 0.2)
    walked = np.cumsum(drives - lap / 6)
    late = walked - np.minimum(np.minimum.accumulate(walked), 0)
    assert np.mean(late > allowed + 1e-6) < 1.5 * RARE < np.mean(late > allowed - 1.5)


def test_a_lap_need_not_cover_every_delay_at_once():
    site, fleet = late_ring(24, lap=30)  # six drives at their longest take 36 s
    assert api.evaluate(site, fleet).exposure < 0.1
    assert api.evaluate(*late_ring(24, lap=26)).exposure == 100  # below the mean lap


def test_an_attacker_who_waits_for_a_late_robot_does_not_beat_the_figure():
    site, fleet = late_ring(15, lap=30)
    evaluation = api.evaluate(site, fleet)
    played = play(
        Scenario(site, fleet, site, fleet), evaluation.worst_attack, 500, random.Random(0)
    )
    assert 0 < played.interval(0.9999)[0] <= evaluation.exposure
