"""A change that meets a robot soon after another plan, against path enumeration."""

import random

import pytest

from patrol_adapt.evaluation.assessment import assess_history
from patrol_adapt.model.history import Phase
from patrol_adapt.model.strategy import Strategy
from support import enumeration
from support.small_sites import random_site, random_strategy, randomly_changed, site_of, tour


def three_phases(seed, gap):
    """An earlier plan comes `gap` seconds before the change, which is at 0 s."""
    rng = random.Random(seed)
    site = random_site(rng)
    changed = randomly_changed(site, rng)
    plans = [random_strategy(each, rng) for each in (site, site, changed)]
    return [(-99, site, plans[0], 1), (-gap, site, plans[1], 1), (0, changed, plans[2], 1)]


def report_of(phases):
    history = [Phase(*phase, settled=phase is phases[0]) for phase in phases]
    return assess_history({"r": history}, since=0.0)


def floor_of(phases):
    """From the change on, the robot makes the best moves for the target."""
    changed = phases[-1][1]

    def miss(target, position, now, deadline):
        if now > deadline:
            return 1.0
        state = position[1]
        unseen = enumeration.unseen(enumeration.phase_at(phases, now)[1], target, state.waypoint)
        if now < 0:
            ways = enumeration.choices(enumeration.phase_at(phases, now), position)
            return unseen * sum(p * miss(target, to, now + t, deadline) for p, to, t in ways)
        exits = [state._replace(waypoint=name) for name in changed.exits[state.waypoint]]
        return unseen * min(
            miss(target, (None, to), now + enumeration.ticks(changed, state, to), deadline)
            for to in exits
        )

    positions = enumeration.possible_positions(phases)
    return max(
        target.cost * miss(target, to, start + time, start + target.attack_time)
        for target in changed.targets
        for start in range(-target.attack_time, 0)
        for index in [int(start >= phases[1][0])]
        for position in positions[index]
        for _, to, time in enumeration.choices(phases[index], position)
    )


@pytest.mark.parametrize("seed", range(30))
def test_the_floor_counts_the_plans_before_the_change_as_they_were(seed):
    phases = three_phases(seed, gap=1 + seed % 4)
    report = report_of(phases)
    assert report.floor == pytest.approx(max(floor_of(phases), report.old_exposure), abs=1e-9)


@pytest.mark.parametrize("seed", range(30))
def test_a_plan_between_two_ticks_gives_no_less_than_at_either(seed):
    gap = 1 + seed % 3
    between, *whole = (report_of(three_phases(seed, each)) for each in (gap + 0.4, gap, gap + 1))
    assert between.peak_exposure >= max(each.peak_exposure for each in whole) - 1e-9
    assert between.floor <= max(each.floor for each in whole) + 1e-9


@pytest.mark.parametrize("seed", range(30))
def test_no_attack_began_on_the_moves_of_a_plan_whose_coin_never_fell(seed):
    settled, (start, site, offered, _), changed = three_phases(seed, gap=30)
    phases = [settled, (start, site, offered, 0.2), changed]
    old = settled[2]
    history = [Phase(*settled, settled=True), Phase(*phases[1]), Phase(*changed, running=old)]
    # The intruder could not know that, so the coin still counts for the rest of each attack.
    across = max(
        target.cost * enumeration.miss(phases, target, (old, to), began + ticks, began)
        for target in changed[1].targets
        for began in range(-target.attack_time, 0)
        for state in old.home
        for to in old.rows[state]
        for ticks in [enumeration.ticks(site, state, to)]
    )
    after = max(enumeration.steals([settled, changed], [0]).values())
    expected = max(across, after, enumeration.exposure(site, old))
    assert assess_history({"r": history}, since=0.0).peak_exposure == pytest.approx(expected)


def test_a_robot_that_is_seen_later_made_no_move_from_which_it_could_not_have_come_there():
    site = site_of([("a", "b", 1), ("b", "c", 1), ("c", "d", 1)], {"a": (100, 4)})
    near = tour("ab")
    (a, b), (c, d) = sorted(near.home), sorted(tour("cd").home)
    straying = Strategy({a: {b: 1}, b: {a: 0.99, c: 0.01}, c: {d: 1}, d: {c: 1}})

    def peak(**seen):
        last = Phase(9, site, near, running=straying, **seen)
        history = [Phase(0, site, near, settled=True), Phase(0, site, straying), last]
        return assess_history({"r": history}).peak_exposure

    assert peak(state=a) < 2 < 100 == peak() == peak(state=d)
