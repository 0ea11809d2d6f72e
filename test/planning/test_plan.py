import random
from dataclasses import replace
from itertools import combinations, pairwise

import pytest

from patrol_adapt import api
from patrol_adapt.api import Settings
from patrol_adapt.evaluation.lost import NEVER_VISITED
from patrol_adapt.planning.planner import best_team, plan_fleet
from patrol_adapt.planning.problem.problem import problem_of
from patrol_adapt.sim.rivals import best_fixed_loops
from support.answers import budget_of
from support.small_sites import closing, example, grid, random_site, site_of

QUICK = Settings(steps=60, seed=0)


def protection(site, settings=QUICK):
    return api.evaluate(site, api.plan(site, settings)).protection


def test_it_beats_the_published_value_on_the_small_office():
    assert protection(example("office1"), Settings(memory=4, steps=400, seed=0)) > 55


def test_a_seed_and_steps_repeat_exactly_on_any_number_of_threads():
    site = example("downtown")
    first, again = (api.plan(site, replace(QUICK, memory=2, threads=n)) for n in (1, 3))
    assert first == again
    assert first != api.plan(site, replace(QUICK, memory=2, seed=1))


@pytest.mark.parametrize("memory", [1, 3])
def test_a_plan_is_total_and_keeps_to_the_memory(memory):
    site = example("office1")
    strategy = api.plan(site, replace(QUICK, memory=memory))
    assert len(strategy.closed_classes) == 1
    assert set(strategy.states) == strategy.rows.keys()
    assert {state.waypoint for state in strategy.rows} == site.index.keys()
    assert max(state.memory for state in strategy.states) < memory


@pytest.mark.parametrize("seed", range(5))
def test_a_tree_that_one_loop_covers_gets_full_protection(seed):
    rng = random.Random(seed)
    corridors = [(f"w{rng.randrange(k)}", f"w{k}", rng.randint(1, 9)) for k in range(1, 30)]
    lap = 2 * sum(time for _, _, time in corridors)
    site = site_of(corridors, {f"w{k}": (100, lap) for k in range(30)})
    assert protection(site, Settings(steps=0)) == 100


@pytest.mark.parametrize(("rows", "columns", "moves"), [(4, 6, 24), (5, 5, 26)])
def test_a_grid_that_one_loop_covers_gets_full_protection(rows, columns, moves):
    assert protection(grid(rows, columns, attack_time=2 * moves), Settings(steps=0)) == 100


def test_a_loop_that_must_pass_an_urgent_target_twice_is_found():
    star = [("hub", name, 1) for name in ("urgent", "a", "b")]
    site = site_of(star, {"urgent": (100, 4), "a": (100, 8), "b": (100, 8)})
    assert protection(site, Settings(steps=300, seed=0)) == 100


@pytest.mark.parametrize("hopeless", [("island", 100, 50), ("c", 100, 3)])
def test_a_lost_target_does_not_stop_the_others_from_being_protected(hopeless):
    name, cost, attack_time = hopeless
    targets = {"a": (50, 8), "b": (50, 8), name: (cost, attack_time)}
    site = site_of([("a", "b", 2), ("b", "c", 2)], targets)
    evaluation = api.evaluate(site, api.plan(site, QUICK))
    assert evaluation.lost_targets.keys() == {name}
    assert (evaluation.protection, evaluation.targets["a"], evaluation.targets["b"]) == (0, 0, 0)


def test_of_two_targets_too_far_apart_the_dearer_is_kept():
    corridors = [("a", "b", 1), ("b", "c", 20), ("c", "d", 1)]
    site = site_of(corridors, {"a": (30, 10), "d": (100, 10)})
    assert protection(site) == 70


def test_a_robot_never_turns_back_in_a_corridor():
    ways = ["a", *"12345", "b"], ["a", *"678", "b"], ["b", "9", "c"], ["c", "x", "y", "c"]
    corridors = [(*pair, 1) for way in ways for pair in pairwise(way)]
    site = site_of(corridors, dict.fromkeys("abc", (100, 11, 0.8)))
    strategy = api.plan(site, QUICK)
    assert api.evaluate(site, strategy).protection > 30
    for origin in strategy.home:
        for middle in strategy.rows[origin]:
            if middle.waypoint in "9":
                assert {s.waypoint for s in strategy.rows[middle]} == {"b", "c"} - {origin.waypoint}


def test_on_a_split_site_a_robot_is_planned_for_the_part_it_is_in():
    line = site_of([("a", "b", 1), ("b", "c", 1), ("c", "d", 1)], {"a": (100, 4), "d": (10, 4)})
    site = closing(line, ("b", "c"))
    placed = best_team(problem_of(site, ["r"], {"r": "c"}), {}, budget_of(site, 0.1))
    assert placed.fleet["r"].patrolled == {"c", "d"}
    fleet = plan_fleet(site, ["one", "two"], QUICK)
    assert api.evaluate(site, fleet).exposure == 0


def test_a_site_without_a_loop_is_refused():
    site = site_of([], {"a": (100, 4)}, one_way=[("a", "b", 1)])
    with pytest.raises(api.InputError, match="no robot can reach a loop"):
        api.plan(site, QUICK)


@pytest.mark.parametrize("cancel_at", [0.0, 0.3])
def test_cancelled_work_returns_a_valid_plan(cancel_at):
    shares = []

    def watch(share):
        shares.append(share)
        if share >= cancel_at:
            control.cancel()

    control = api.Control(watch)
    site = example("office1")
    strategy = api.plan(site, Settings(steps=300, seed=0), control)
    strategy.check_fits(site)
    assert len(strategy.closed_classes) == 1
    assert shares == sorted(shares)
    assert [share >= cancel_at for share in shares].count(True) == 1


def test_a_time_budget_ends_a_search_of_endless_steps():
    strategy = api.plan(example("downtown"), Settings(steps=10**9, time_budget=0.3))
    assert len(strategy.closed_classes) == 1


def test_two_robots_beat_a_tour_for_each_floor_of_the_office():
    site = example("office2")
    fleet = api.plan_fleet(site, ["up", "down"], Settings(memory=4, steps=120, seed=0))
    assert api.evaluate(site, fleet).protection > 90


@pytest.mark.parametrize("seed", range(2))
def test_a_fleet_is_no_worse_than_copies_of_one_robot_or_split_tours(seed):
    site, robots = random_site(random.Random(seed), size=7, longest_attack=14), ["a", "b"]
    settings = Settings(memory=3, steps=150, seed=0)
    copies = dict.fromkeys(robots, api.plan(site, settings))
    rivals = copies, best_fixed_loops(site, copies)
    exposure = api.evaluate(site, api.plan_fleet(site, robots, settings)).exposure
    assert exposure <= min(api.evaluate(site, rival).exposure for rival in rivals) + 1e-9


def test_spare_robots_get_work_and_territories_share_no_edge():
    site = grid(2, 4, attack_time=8)
    one, two = api.plan_fleet(site, ["one", "two"], QUICK).values()
    assert not one.patrolled & two.patrolled
    pair = site_of([("a", "b", 1)], {"a": (100, 2)})
    assert len(api.plan_fleet(pair, ["x", "y", "z"], QUICK)) == 3


def share_a_waypoint(fleet):
    return any(one.patrolled & other.patrolled for one, other in combinations(fleet.values(), 2))


@pytest.mark.parametrize(
    "closed", ["f1_hall3 f1_hall4", "f2_hall3 f2_hall4", "f2_hall1 f2_hall2", "f1_hall4 f2_hall4"]
)
def test_robots_share_a_broken_ring_of_halls_without_crossing_another_share(closed):
    site = closing(example("office2"), tuple(closed.split()))
    assert not share_a_waypoint(api.plan_fleet(site, ["x", "y", "z"], Settings(steps=20, seed=0)))


def test_robots_that_block_each_other_give_up_a_little_to_keep_apart():
    rooms = {"a": "west", "b": "west", "c": "west", "d": "east"}
    corridors = [("west", "east", 1), *((room, hall, 5) for room, hall in rooms.items())]
    site = site_of(corridors, {"a": (100, 23), "b": (100, 23), "c": (10, 23), "d": (100, 23)})
    passing, blocking = (
        best_team(
            replace(problem_of(site, ["x", "y"]), robots_block=block), {}, budget_of(site, 0.3)
        )
        for block in (False, True)
    )
    assert share_a_waypoint(passing.fleet)
    assert not share_a_waypoint(blocking.fleet)
    assert passing.ranking.exposure < blocking.ranking.exposure <= 10


def test_a_site_too_large_to_plan_is_refused_with_advice():
    with pytest.raises(api.InputError, match="raise the site's `tick`"):
        api.plan(grid(20, 20, attack_time=99_000))


def test_a_cheap_target_down_a_corridor_does_not_keep_the_robot_from_a_dear_one():
    site = site_of([(*pair, 1) for pair in pairwise("a123d")], {"a": (100, 10, 0.5), "d": (1, 10)})
    assert protection(site) == pytest.approx(100 - 100 / 2**5)


@pytest.mark.parametrize("rooms", [6, 12])
def test_a_lap_with_many_returns_to_an_urgent_target_is_found(rooms):
    targets = {"urgent": (100, 4)} | {f"room{k}": (100, 4 * rooms) for k in range(rooms)}
    site = site_of([("hub", name, 1) for name in targets], targets)
    assert protection(site, Settings(steps=0)) == 100


def far_shed(ticks):
    corridors = [("hub", name, 1) for name in "abcd"] + [("hub", "shed", ticks)]
    return site_of(corridors, {**dict.fromkeys("abcd", (100, 5)), "shed": (5, 200)})


def test_a_cheap_target_is_visited_when_that_costs_under_a_point():
    site = site_of(
        [("hub", name, 1) for name in "abcde"], {**dict.fromkeys("abcd", (100, 5)), "e": (5, 200)}
    )
    settings = Settings(memory=1, steps=300, seed=0)
    evaluation = api.evaluate(site, api.plan(site, settings))
    assert not evaluation.lost_targets
    assert evaluation.protection > 100 * (1 - 0.75**2) - 1


def test_a_cheap_target_that_would_cost_more_is_left_out_on_purpose():
    site = far_shed(20)
    evaluation = api.evaluate(site, api.plan(site, Settings(memory=1, steps=300, seed=0)))
    assert evaluation.lost_targets == {"shed": NEVER_VISITED}
    assert evaluation.protection == pytest.approx(100 * (1 - 0.75**2), abs=0.1)
