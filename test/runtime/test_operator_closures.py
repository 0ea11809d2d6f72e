"""An operator's closure lasts until an operator opens it, whatever befalls the planner."""

from contextlib import suppress

import pytest

from patrol_adapt.model.errors import InputError
from patrol_adapt.runtime.health import Level
from patrol_adapt.runtime.planner.state import fresh_state
from patrol_adapt.runtime.records import Event
from support.executor_bench import Bench
from support.planner_rig import Rig, close, reopen, yard
from support.yard import moves


class Patrol:
    """A planner and an executor, joined by topics while the planner is up."""

    def __init__(self):
        self.robot = Bench()
        self.start_planner(None)
        self.run(5)

    def start_planner(self, state):
        self.rig = Rig(state, blocked_retry_time=10)
        self._sent = {}

    def run(self, seconds):
        """The moves begun meanwhile."""
        reports = []
        for _ in range(seconds):
            reports += self.robot.run(1)
            if self.rig:
                self._exchange()
        return set(moves(Event.DEPARTURE, reports))

    def _exchange(self):
        rig, executor = self.rig, self.robot.executor
        rig.finish_all().wait(1)
        for records, receive in (
            (rig.facts, executor.receive_facts),
            (rig.sites, executor.receive_site),
            (rig.plans, executor.receive_plan),
            (self.robot.facts, rig.planner.hear_facts),
            (self.robot.reports, rig.planner.hear),
        ):
            if records and self._sent.get(receive) is not records[-1]:
                self._sent[receive] = records[-1]
                with suppress(InputError):  # an old revision
                    receive(records[-1])

    def assert_closed_until_opened(self):
        assert not {"ab", "ba"} & self.run(60)
        assert not self.rig.saved[-1].layers.declared.is_open("a", "b")
        self.rig.planner.update_map(reopen("a", "b"))
        assert {"ab", "ba"} & self.run(60)
        assert self.rig.site.is_open("a", "b")


def test_one_that_was_sent_while_the_planner_was_down():
    patrol = Patrol()
    saved, patrol.rig = patrol.rig.saved[-1], None
    patrol.robot.executor.receive_edge_changes(close("a", "b"))
    patrol.run(3)
    patrol.start_planner(saved)
    patrol.assert_closed_until_opened()


@pytest.mark.parametrize("state", ["old", "old, and numbered again", "none"])
def test_one_that_a_restarted_planner_has_lost(state):
    patrol = Patrol()
    old = patrol.rig.saved[-1]
    patrol.rig.planner.update_map(close("a", "b"))
    patrol.run(3)
    patrol.start_planner(fresh_state(yard(), 0.0) if state == "none" else old)
    if state == "old, and numbered again":
        patrol.rig.planner.update_map(close("c", "e"))
    patrol.assert_closed_until_opened()
    if state == "old, and numbered again":
        assert not {"ce", "ec"} & patrol.run(30)


def test_a_robot_that_missed_the_opening_does_not_close_the_edge_again():
    patrol = Patrol()
    patrol.robot.executor.receive_edge_changes(close("a", "b"))
    patrol.robot.run(15)
    patrol.rig.planner.update_map(close("a", "b"))
    patrol.rig.planner.update_map(reopen("a", "b"))
    patrol.rig.planner.hear_facts(patrol.robot.facts[-1])
    assert patrol.robot.facts[-1].closures
    assert patrol.rig.site.is_open("a", "b")
    assert {"ab", "ba"} & patrol.run(60)


def test_the_planner_names_a_robot_that_has_not_confirmed_one():
    patrol = Patrol()
    patrol.rig.planner.update_map(close("a", "b"))
    assert patrol.rig.health("closures").message == "robot has not confirmed a -> b, b -> a"
    patrol.run(2)
    assert patrol.rig.health("closures").level is Level.OK
