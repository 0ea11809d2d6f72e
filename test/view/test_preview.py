from dataclasses import replace

import pytest

from patrol_adapt.model.changes import CostChange, EdgeAction, EdgeChange, PendingUpdate
from patrol_adapt.model.errors import InputError
from patrol_adapt.planning.settings import Settings
from patrol_adapt.view.commands import Pause, Update, Withdrawal
from patrol_adapt.view.preview import propose, with_present_plan
from patrol_adapt.view.trial import with_trial_plan
from support.scene import loop, square, walk
from support.views import SceneView


def closure(*ends, at=None):
    return Update(edges=(EdgeChange(EdgeAction.CLOSE, *ends),), at=at)


def steady(patrol=None, attack_time=20):
    return SceneView(square(attack_time), patrol).run(60)


@pytest.mark.parametrize("patrol", [walk(), {"one": walk("abc"), "two": walk("bcd")}])
@pytest.mark.parametrize(
    "update",
    [closure("a", "b"), Update(costs=(CostChange("a", 150),)), Update(costs=(CostChange("a", 1),))],
)
def test_the_preview_is_what_the_monitor_finds_when_the_change_is_made(patrol, update):
    view = steady(patrol)
    proposal = propose(view.situation, update)
    figures = with_present_plan(proposal)
    view.scene.change(proposal.new_site)
    view.run(3)
    top, record = proposal.new_site.highest_cost, view.monitor.latest
    assert record.site_revision == 2
    assert figures["doubt"] == ""
    assert 0 < figures["lowest"] <= figures["lasting"] <= top - record.new_exposure
    assert top - record.peak_exposure - 0.1 < figures["lowest"] <= top - record.peak_exposure


def test_a_pause_names_the_targets_that_it_leaves_unguarded():
    view = steady({"one": loop("ab"), "two": loop("cd")})
    figures = with_present_plan(propose(view.situation, Pause("two", True)))
    assert (figures["lowest"], figures["lasting"], figures["lost"]) == (0, 0, ["c", "d"])


def test_a_lone_robot_can_be_paused_and_resumed():
    view = steady()
    assert with_trial_plan(propose(view.situation, Pause("robot", True)))["lasting"] == 0
    view.scene.executors["robot"].pause()
    proposal = propose(view.run(25).situation, Pause("robot", False))
    assert with_present_plan(proposal)["lowest"] == 0
    assert with_trial_plan(proposal, Settings(steps=5, seed=0))["lasting"] == 100


def test_nothing_is_promised_across_a_change_that_is_under_way():
    view = steady(loop("abcd"), attack_time=16)
    view.scene.offer(loop("adcb"))
    figures = with_present_plan(propose(view.run(6).situation, closure("a", "c")))
    assert (figures["lowest"], figures["lasting"]) == (0, 100)
    assert "under way" in figures["doubt"]


def test_nothing_is_promised_without_the_monitor_or_for_slow_robots():
    view = steady()
    blind = with_present_plan(propose(replace(view.situation, estimate=None), closure("a", "c")))
    view.scene.slowdown = dict.fromkeys(square().edge_by_key, 2)
    slow = with_present_plan(propose(view.run(300).situation, closure("a", "c")))
    assert [(each["lowest"], each["lasting"]) for each in (blind, slow)] == [(0, 0), (0, 0)]
    assert "worse than their plan" in slow["doubt"]


def test_a_failed_evaluation_promises_nothing_and_does_not_block_the_change(monkeypatch):
    def fail(*_):
        raise InputError("too large")

    situation = steady().situation
    monkeypatch.setattr("patrol_adapt.view.preview.evaluate", fail)
    figures = with_present_plan(propose(situation, closure("a", "c")))
    assert (figures["lowest"], figures["lasting"]) == (0, 0)
    assert "too large" in figures["doubt"]


def test_a_later_change_comes_on_top_of_those_due_before_it():
    pending = [
        PendingUpdate(name, at, closure(*name).edges)
        for name, at in (("ab", 2000), ("bc", 3000), ("cd", 4000))
    ]
    situation = replace(steady().situation, pending=tuple(pending))

    def closed(command):
        edges = propose(situation, command).new_site.edges
        return {"".join(sorted(edge.key)) for edge in edges if edge.closed}

    assert closed(closure("a", "c")) == {"ac"}
    assert closed(closure("a", "c", at=3500)) == {"ab", "bc", "ac"}
    assert closed(Withdrawal("bc")) == {"ab"}


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        (closure("a", "z"), "unknown waypoint"),
        (closure("a", "b", at=3), "has passed"),
        (Update(costs=(CostChange("a", -1),)), "cost"),
        (Pause("nobody", True), "no robot called"),
        (Withdrawal("gone"), "no longer waiting"),
    ],
)
def test_a_command_that_does_not_fit_is_refused(command, cause):
    with pytest.raises(InputError, match=cause):
        propose(SceneView().run(3).situation, command)


def test_a_trial_mends_what_the_present_plan_loses():
    proposal = propose(steady(loop("abcd")).situation, closure("a", "b"))
    assert with_present_plan(proposal)["lasting"] == 0
    assert with_trial_plan(proposal, Settings(steps=5, seed=0))["lasting"] > 0
