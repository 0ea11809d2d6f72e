import math
from dataclasses import replace

import pytest

from patrol_adapt.model.changes import CostChange, PendingUpdate
from patrol_adapt.model.site import Edge, Waypoint
from patrol_adapt.runtime.health import Level
from patrol_adapt.runtime.planner.charge_times import CostOutlook, Need, leaving_times, most_away
from patrol_adapt.runtime.planner.state import fresh_state
from patrol_adapt.runtime.records import Battery, Event, Mode
from support.planner_rig import ATTACK_TIME, Rig, close, yard

RUN, CHARGE = 10_000.0, 2_000.0
STEADY = CostOutlook(yard(), ())


def need(deadline, charge_time=CHARGE):
    return Need(deadline, RUN, charge_time, overhead=100.0)


def costs_become(cost, at):
    changes = tuple(CostChange(name, cost) for name in "abcde")
    return CostOutlook(yard(), [PendingUpdate("night", at, costs=changes)])


def test_robots_with_one_deadline_leave_as_late_as_lets_each_be_back_for_the_next():
    times = leaving_times(dict.fromkeys("pqr", need(RUN)), 1, STEADY, 0.0)
    first, second, third = times.values()
    assert third == RUN
    assert need(RUN).back_at(second) == pytest.approx(third)
    assert need(RUN).back_at(first) == pytest.approx(second)


def test_robots_whose_deadlines_are_far_apart_use_their_whole_batteries():
    assert leaving_times({"p": need(9000), "q": need(3000)}, 1, STEADY, 0) == {"q": 3000, "p": 9000}


@pytest.mark.parametrize(("chargers", "at_once"), [(1, 1), (2, 2), (3, 2)])
def test_slow_charging_takes_two_away_at_once_if_there_are_chargers(chargers, at_once):
    needs = dict.fromkeys("pqr", need(RUN, charge_time=RUN))
    assert most_away(needs, chargers) == at_once
    assert min(leaving_times(needs, at_once, STEADY, 0.0).values()) >= 0.2 * RUN - 1e-6


@pytest.mark.parametrize(
    ("cost", "at", "is_back_by_then"), [(300, 9000, True), (105, 9000, False), (300, 4000, False)]
)
def test_a_low_battery_charges_before_costs_rise_clearly(cost, at, is_back_by_then):
    [time] = leaving_times({"p": need(RUN)}, 1, costs_become(cost, at), 0.0).values()
    assert need(RUN).back_at(time) == pytest.approx(at) if is_back_by_then else time == RUN


def test_a_robot_does_not_leave_early_when_costs_are_about_to_fall():
    assert leaving_times({"p": need(RUN)}, 1, costs_become(10, 9000), 0.0) == {"p": RUN}


class Fleet(Rig):
    """On the yard with the chargers x, off a, and y, off e."""

    def __init__(self, robots=("p", "q", "r")):
        site = yard()
        docks = Waypoint("x", -4, 0, charger=True), Waypoint("y", 12, 4, charger=True)
        edges = tuple(Edge(*key, 5) for key in ("ax", "xa", "ey", "ye"))
        site = replace(site, waypoints=site.waypoints + docks, edges=site.edges + edges)
        super().__init__(fresh_state(site, 0.0), robots=robots, improve_budget=0.0)
        self.robots, self.batteries = robots, {}
        self.finish_all().patrol(0)

    def patrol(self, seconds, **fields):
        for step in [0] + [10] * (seconds // 10):
            self.wait(step)
            for robot in self.robots:
                self.report(robot, event=Event.JOINED, **fields)
            self.finish_all()

    def report(self, robot, **fields):
        super().report(robot, battery=self.batteries.get(robot), **fields)

    def battery(self, robot, time_left, charger=""):
        times = {"time_left": time_left, "run_time": RUN, "charge_time": CHARGE}
        self.batteries[robot] = Battery(level=0.5, stamp=self.ros_time, charger=charger, **times)
        self.report(robot)
        self.finish_all()

    @property
    def planned_for(self):
        return "".join(self.plans[-1].fleet)

    @property
    def orders(self):
        return {order.robot: order.place for order in self.agendas[-1].orders}


def test_targets_are_handed_over_before_the_order_and_taken_back_after_the_charge():
    fleet = Fleet()
    fleet.battery("p", 200)
    fleet.patrol(100)
    assert (fleet.planned_for, fleet.health("charging").message) == ("pqr", "p leaves in 100 s")
    fleet.patrol(10)
    assert (fleet.planned_for, fleet.orders) == ("qr", {})
    fleet.patrol(ATTACK_TIME - 10)
    assert not fleet.orders
    fleet.patrol(20)
    assert fleet.orders == {"p": "x"}
    fleet.battery("p", 0, "x")
    assert (fleet.planned_for, fleet.orders) == ("qr", {})
    fleet.battery("p", RUN)
    assert fleet.planned_for == "pqr"


def test_the_order_does_not_wait_past_the_deadline_for_robots_that_never_settle():
    fleet = Fleet()
    fleet.battery("p", 80)
    fleet.patrol(70, settled=False)
    assert not fleet.orders
    fleet.patrol(10, settled=False)
    assert fleet.orders == {"p": "x"}


def test_a_robot_waits_for_the_one_that_is_away_until_its_own_deadline_nears():
    fleet = Fleet()
    fleet.battery("p", 0, "x")
    fleet.battery("q", 300)
    fleet.battery("r", 1000)
    fleet.patrol(200)
    assert (fleet.planned_for, fleet.health("charging").values["q"]) == ("qr", "waits its turn")
    fleet.patrol(60)
    assert (fleet.planned_for, fleet.orders) == ("r", {"q": "y"})


def test_no_two_robots_are_sent_to_one_charger_and_none_to_one_that_is_cut_off():
    fleet = Fleet()
    fleet.planner.update_map(close("a", "x"))
    for robot in "pqr":
        fleet.battery(robot, 0)
    fleet.patrol(20)
    assert fleet.orders == {"p": "y"}


def test_an_order_that_is_not_followed_lapses():
    fleet = Fleet()
    fleet.battery("p", 0)
    fleet.battery("p", RUN)  # its battery was swapped
    assert fleet.orders
    fleet.patrol(320)
    assert (fleet.planned_for, fleet.orders) == ("pqr", {})


def test_a_lone_robot_keeps_its_plan_and_the_diagnostics_say_that_nothing_is_protected():
    fleet = Fleet(robots=("p",))
    fleet.battery("p", 50)
    fleet.patrol(50)
    assert (len(fleet.plans), fleet.orders) == (1, {"p": "x"})
    fleet.battery("p", 0, "x")
    fleet.patrol(0, mode=Mode.WAITING, origin=None)
    assert fleet.health("charging").level is Level.OK
    assert fleet.health("charging").message == "nothing is protected: p charges at x"
    assert fleet.health("robots").level is Level.OK


def test_a_drain_that_is_not_measured_and_a_stranger_change_nothing():
    fleet = Fleet()
    fleet.battery("p", math.inf)
    fleet.battery("stranger", 0)
    fleet.patrol(100)
    assert (len(fleet.plans), fleet.orders) == (1, {})
