import pytest

from benchmarks.building import building
from patrol_adapt import api
from patrol_adapt.api import Settings, State, Strategy
from patrol_adapt.planning import planner
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.fleet_search import thinned_team
from patrol_adapt.planning.state_splitting import without_rare_moves
from patrol_adapt.planning.team import Team
from support.small_sites import example, site_of

HUB, A, B, C = (State(name, 0) for name in ("hub", "a", "b", "c"))
SITE = building(halls=4)
STEPS = Settings(steps=60, memory=3, seed=0)


def moves(fleet):
    return sum(len(row) for own in fleet.values() for row in own.home_rows.values())


def from_hub(row):
    return {HUB: row, **{leaf: {HUB: 1.0} for leaf in row}}


@pytest.fixture
def every_site_is_large(monkeypatch):
    monkeypatch.setattr("patrol_adapt.planning.memory._LARGE_EVALUATION", 0)


def test_a_rare_move_goes_with_the_states_that_only_it_led_to():
    rows = without_rare_moves(from_hub({A: 0.66, B: 0.33, C: 0.01}), 0.02)
    assert set(rows) == {HUB, A, B}
    assert rows[HUB] == pytest.approx({A: 2 / 3, B: 1 / 3})


def test_a_row_of_rare_moves_alone_keeps_its_likeliest():
    assert without_rare_moves(from_hub({A: 0.4, B: 0.3, C: 0.3}), 0.5)[HUB] == {A: 1.0}


@pytest.mark.parametrize("robots", [["r"], ["r", "s"]])
def test_thinning_saves_moves_for_little_protection(robots):
    team = Team(SITE, dict.fromkeys(robots, api.plan(SITE, STEPS)), {})
    thin = thinned_team(team, Budget(STEPS, None, 0))
    assert set(thin.fleet) == set(robots)
    assert moves(thin.fleet) < moves(team.fleet)
    assert thin.ranking.exposure < team.ranking.exposure + 1


def test_thinning_leaves_timetables_alone():
    site = example("fence")
    team = Team(site, planner.plan_fleet(site, ["r", "s", "t"], Settings(steps=5, seed=0)), {})
    assert len(team.timetables) == 3
    assert thinned_team(team, Budget(STEPS, None, 0)).fleet == team.fleet


def test_idle_time_gives_a_large_site_the_smaller_plan(monkeypatch):
    start = planner.plan_fleet(SITE, ["r"], Settings(steps=10, memory=3, seed=0))
    found = []
    for limit in (1e9, 0):
        monkeypatch.setattr("patrol_adapt.planning.memory._LARGE_EVALUATION", limit)
        found.append(planner.better_patrol(SITE, start, STEPS))
    whole, thin = found
    assert moves(thin.fleet) < moves(whole.fleet)
    assert thin.evaluation.protection > whole.evaluation.protection - 1


def test_a_smaller_plan_that_gives_up_a_cheap_target_is_refused(every_site_is_large, monkeypatch):
    targets = {"a": (100, 6), "b": (100, 6), "c": (5, 6)}
    site = site_of([("hub", leaf, 1) for leaf in "abc"], targets)
    start, found = (
        {"r": Strategy(from_hub(row))}
        for row in ({A: 0.7, B: 0.2, C: 0.1}, {A: 0.495, B: 0.495, C: 0.01})
    )
    monkeypatch.setattr(planner, "best_team", lambda *_: Team(site, found, {}))
    stage = planner.better_patrol(site, start, STEPS)
    assert stage.fleet == found
    assert not api.evaluate(site, stage.fleet).lost_targets
