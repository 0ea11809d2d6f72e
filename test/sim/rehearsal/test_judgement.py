import random
from dataclasses import replace

import numpy as np
import pytest

from patrol_adapt import api
from patrol_adapt.model.delays import Delay
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.script import TimedChange
from patrol_adapt.model.strategy import Timetable
from patrol_adapt.sim.rehearsal.intruder import watch
from patrol_adapt.sim.rehearsal.judgement import judge
from patrol_adapt.sim.rehearsal.mishaps import Mishaps
from support.nights import rehearse
from support.planner_rig import close, reopen
from support.scene import loop, square, walk
from support.small_sites import random_site, random_strategy

FROZEN = {"improve_budget": 0, "learn_travel_times": False}


def attacks_on(rehearsal):
    logs = [robot.log for robot in rehearsal.robots.values()]
    return watch(logs, rehearsal.world, 30, rehearsal.clock.now - 60)


@pytest.mark.parametrize("seed", range(6))
def test_on_a_steady_patrol_the_worst_attack_is_the_plans_exposure(seed):
    rng = random.Random(seed)
    site = random_site(rng, longest_attack=12)
    corners = [(0, 0), (4, 0), (4, 4), (0, 4)]
    waypoints = (replace(w, x=x, y=y) for w, (x, y) in zip(site.waypoints, corners, strict=True))
    site = replace(site, waypoints=tuple(waypoints), turn_time=seed % 2)
    site = replace(site, delays=(Delay(0.3, extra=1),) if seed > 2 else ())
    strategy = random_strategy(site, rng)
    attacks = attacks_on(rehearse(site, FROZEN, patrol=strategy, seconds=2000).run())
    assert (attacks.costs * attacks.chances).max() == pytest.approx(
        api.evaluate(site, strategy).exposure
    )


def test_attacks_go_unseen_as_often_as_their_chances_say_through_changes_and_mishaps():
    ways = close("a", "b"), reopen("a", "b")
    script = [TimedChange(200 * n, tuple(ways[n % 2])) for n in range(20)]
    mishaps = Mishaps(stop_period=60, silence_period=600, closures=0)
    night = {"patrol": walk(), "script": script, "mishaps": mishaps, "seconds": 4000}
    attacks = attacks_on(rehearse(square(attack_time=14), FROZEN, **night).run())
    for low, high in (0.01, 0.3), (0.3, 0.6), (0.6, 1.01):
        alike = (low <= attacks.chances) & (attacks.chances < high)
        assert alike.sum() > 200
        assert attacks.outcomes[alike].mean() == pytest.approx(
            attacks.chances[alike].mean(), abs=0.05
        )


@pytest.mark.parametrize(("seconds", "long_gaps"), [(1.5, 0), (2.5, 4)])
def test_a_hold_up_exposes_a_tour_only_once_it_eats_the_spare_time(seconds, long_gaps):
    rehearsal = rehearse(square(attack_time=18), FROZEN, patrol=loop("abcd"))
    rehearsal.clock.after(102, lambda: rehearsal.robots["robot"].driver.hold(seconds))
    found = judge(rehearsal.run())
    assert (found.long_gaps, found.longest_gap) == (
        long_gaps,
        pytest.approx(16 + seconds, abs=0.01),
    )
    assert attacks_on(rehearsal).chances.max() == pytest.approx(min(long_gaps, 1))
    assert (0 < found.true_exposure < 5) == bool(long_gaps)


def test_a_figure_that_promises_too_much_is_beaten_and_the_true_one_is_not():
    rehearsal = rehearse(square(attack_time=12), FROZEN, patrol=walk(), seconds=3000).run()
    found = judge(rehearsal)
    assert (found.is_beaten, found.attacks_over_figure) == (False, 0)
    assert found.published_exposure == pytest.approx(found.true_exposure, abs=0.5)
    rehearsal.figures = [(time, figure / 3) for time, figure in rehearsal.figures]
    assert judge(rehearsal).is_beaten
    rehearsal.figures = [(time, 100.0) for time, _ in rehearsal.figures]
    assert (judge(rehearsal).share_at_highest_cost, judge(rehearsal).share_far_above_truth) == (
        1,
        1,
    )


def test_a_timetable_is_judged_by_all_its_gaps_and_not_just_the_long_ones():
    tour = loop("abcd")
    timed = replace(tour, timetable=Timetable(start=tour.loop[0], at=0.0, lap=17.0))
    rehearsal = rehearse(square(attack_time=18), FROZEN, patrol=timed, seconds=2000)
    for time in range(102, 1900, 340):
        rehearsal.clock.after(time, lambda: rehearsal.robots["robot"].driver.hold(3))
    rehearsal.run()
    rehearsal.figures = [(time, 5.0) for time, _ in rehearsal.figures]  # 6 laps of 117 are late
    found = judge(rehearsal)
    assert (found.attacks_over_figure >= 6, found.is_beaten) == (True, False)
    rehearsal.figures = [(time, 0.1) for time, _ in rehearsal.figures]
    assert judge(rehearsal).is_beaten


def test_a_robot_that_stands_protects_nothing_whatever_it_reports():
    rehearsal = rehearse(square(), FROZEN, patrol=loop("abcd"))
    rehearsal.clock.after(300, rehearsal.robots["robot"].stop)
    attacks = attacks_on(rehearsal.run())
    assert np.all(attacks.chances[attacks.starts < 250] == 0)
    assert np.all(attacks.chances[attacks.starts > 300] == 1)


def test_a_night_that_no_attack_fits_into_is_refused():
    with pytest.raises(InputError, match="too short a night"):
        judge(rehearse(square(), seconds=30).run())
