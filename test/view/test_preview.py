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
    record = view.monitor.latest
    assert record.site_revision == 2
    assert figures["peak"] >= figures["lasting"] >= record.new_exposure
    assert record.peak_exposure <= figures["peak"] < record.peak_exposure + 0.1


def test_a_pause_names_the_targets_that_it_leaves_unguarded():
    view = steady({"one": loop("ab"), "two": loop("cd")})
    figures = with_present_plan(propose(view.situation, Pause("two", True)))
    assert (figures["peak"], figures["lasting"], figures["lost"]) == (100, 100, ["c", "d"])


def test_a_lone_robot_can_be_paused_and_resumed():
    view = steady()
    assert with_trial_plan(propose(view.situation, Pause("robot", True)))["lasting"] == 100
    view.scene.executors["robot"].pause()
    proposal = propose(view.run(25).situation, Pause("robot", False))
    assert with_present_plan(proposal)["peak"] == 100
    assert with_trial_plan(proposal, Settings(steps=5, seed=0))["lasting"] == 0


def test_a_harmless_change_is_told_from_a_harmful_one_while_another_is_under_way():
    view = steady(loop("abcd"), attack_time=16)
    view.scene.offer(loop("adcb"))
    situation = view.run(6).situation
    harmless, harmful = (with_present_plan(propose(situation, closure(*e))) for e in ("ac", "ab"))
    assert (harmless["before"], harmless["peak"], harmful["peak"]) == (0, 0, 100)


def test_a_failed_evaluation_promises_nothing_and_does_not_block_the_change(monkeypatch):
    def fail(*_):
        raise InputError("too large")

    situation = steady().situation
    monkeypatch.setattr("patrol_adapt.view.preview.evaluate", fail)
    figures = with_present_plan(propose(situation, closure("a", "c")))
    assert "peak" not in figures
    assert "too large" in figures["failure"]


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
    assert with_present_plan(proposal)["lasting"] == 100
    assert with_trial_plan(proposal, Settings(steps=5, seed=0))["lasting"] < 100
