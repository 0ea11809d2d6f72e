"""A guard's night on real nodes: a shift, an incident, a message, a fire alarm and the report."""

import json
import math
import signal
from contextlib import contextmanager
from urllib.request import urlopen

import pytest
from patrol_msgs.srv import Dispatch
from rclpy.qos import QoSProfile
from std_msgs.msg import Bool

from patrol_adapt.formats import messages
from patrol_adapt.formats.site_file import save_site
from patrol_adapt.model.orders import Incident, OrderKind
from patrol_adapt.report.analysis import analyze_bag
from patrol_adapt.report.page import report_page
from patrol_adapt.ros import conversion, topics
from patrol_adapt.runtime.records import Duty, Mode
from support.dds import Network
from support.guarded_yard import ROBOTS, guarded_yard
from support.inbox_server import PNG, inbox_server
from support.patrol import Patrol, start_executor, start_simulator
from support.views import ask, printed_address

BAYS = ["bay0", "bay1", "bay2"]
BEGIN = 420  # s of simulated time, which starts at midnight
FIRE = topics.Topic("/fire_alarm_trigger", Bool, QoSProfile(depth=1))


class Night(Patrol):
    def __init__(self, network):
        super().__init__(network)
        self.site = guarded_yard(attack_time=45)
        save_site(self.site, self.site_file)
        self.agendas = network.record(topics.AGENDA, messages.agenda_from_message)

    @property
    def now(self):
        return self.reports[-1].stamp if self.reports else 0.0

    def plan_until(self, end):
        clock = [f"{at // 3600}:{at // 60 % 60:02}:{at % 60:02}" for at in (round(end), BEGIN)]
        period = {"days": "daily", "from": clock[0], "to": clock[1], "duty": "off"}
        path = self.network.folder / "shifts.yaml"
        path.write_text(json.dumps({"timezone": "UTC", "changes": [period]}))
        files = {"schedule": path, "state_file": self.network.folder / "state.json"}
        self.planner = self.start_planner(robots=list(ROBOTS), use_sim_time=True, **files)
        self.network.wait_for(
            lambda: any(o.leave_at == round(end) for a in self.agendas for o in a.orders), "shifts"
        )

    @contextmanager
    def time_stopped(self):
        self.simulator.send(signal.SIGSTOP)
        try:
            yield
        finally:
            self.simulator.send(signal.SIGCONT)

    def await_all(self, condition, what):
        def latest():
            return {report.robot: report for report in self.reports[-60:]}.values()

        self.network.wait_for(lambda: sum(map(condition, latest())) == len(ROBOTS), what, 600)
        return list(latest())

    def await_docks(self, duty):
        def is_docked(report):
            return report.duty is duty and bool(report.battery and report.battery.is_charging)

        poses = [report.pose[:2] for report in self.await_all(is_docked, f"{duty.name} on docks")]
        docks = [self.site.waypoint(name).position for name in BAYS]
        assert all(min(math.dist(dock, pose) for pose in poses) < 0.5 for dock in docks)


@pytest.mark.timeout(1200)
def test_a_night_from_the_docks_to_the_report(tmp_path):
    with Network(tmp_path) as network, inbox_server() as phone:
        network.avoid_shared_memory()
        night = Night(network)
        (tmp_path / "urls").write_text(f"{phone.url}/SECRET\n")
        notifier = network.start("notifier", urls_file=tmp_path / "urls")
        recorder = network.start("recorder", bag=tmp_path / "bag", use_sim_time=True)
        network.start("monitor", use_sim_time=True, silence_timeout=600.0)
        view = network.start("view", steer=True)
        for robot in ROBOTS:
            start_executor(network, robot)
        night.plan_until(80_000)
        night.await_plan(robots=ROBOTS)
        network.publisher(topics.INCIDENTS, subscribers=4)
        night.simulator = start_simulator(
            network, night.site_file, ROBOTS, starts=BAYS, battery_run_time=40_000.0, speedup=30
        )
        night.await_docks(Duty.OFF_SHIFT)
        night.await_all(lambda report: report.stamp >= BEGIN + 50, "the shift")
        address = printed_address(network, view)
        call = answer_incident(night, phone, address)
        follow_fire_alarm(night)
        night.await_docks(Duty.OFF_SHIFT)
        assert b'patrol_battery_ratio{robot="r1"}' in urlopen(f"{address}metrics").read()
        assert recorder.stop() == 0
        assert "SECRET" not in notifier.log()
    analysis = analyze_bag(tmp_path / "bag")
    assert (analysis.findings, analysis.as_promised) == ([], True)
    assert analysis.time_at_levels.endswith("of the time on duty.")
    [result] = analysis.facts.calls
    assert result.arrived_at <= result.order.leave_at + result.order.arrives_in
    assert analysis.facts.highest_exposure(result.order.leave_at, result.ended_at) <= call
    assert "data:image/png" in report_page(analysis)


def answer_incident(night, phone, address):
    """Returns the price that the planner named."""
    network = night.network
    incident = Incident(source="door", text="open", place="p4", wants_call=True, picture=PNG)
    with night.time_stopped():
        request = Dispatch.Request(place="p4", preview=True)
        answer = network.call(Dispatch, topics.DISPATCH, request)
        assert answer.accepted, answer.reason
        network.publish(topics.INCIDENTS, conversion.record_message(incident))
        network.wait_for(lambda: calls_of(night), "the call")
    while (message := phone.take())["title"] != "yard: incident":
        pass
    assert message["message"] == "open at p4, from door"
    assert ask(address, "acknowledge", {"number": 1}) == {"accepted": True}
    network.wait_for(lambda: not calls_of(night), "the call's end", 600)
    night.await_all(lambda report: report.mode is Mode.PATROLLING, "the robot's return")
    return answer.peak_exposure


def calls_of(night):
    return [order for order in night.agendas[-1].orders if order.kind is OrderKind.LOOK]


def follow_fire_alarm(night):
    night.network.publish(FIRE, Bool(data=True))
    night.await_docks(Duty.PARKED)
    with night.time_stopped():
        night.planner.kill()
        restarted = night.now
        night.plan_until(restarted + 500)
    night.await_all(lambda report: report.stamp >= restarted + 30, "the new planner")
    with night.time_stopped():
        assert {r.duty for r in night.reports if r.stamp > restarted} == {Duty.PARKED}
        night.network.publish(FIRE, Bool(data=False))
        night.network.wait_for(
            lambda: all(o.kind is not OrderKind.PARK for o in night.agendas[-1].orders), "its end"
        )
    night.await_all(lambda report: report.mode is Mode.PATROLLING, "the patrol")
