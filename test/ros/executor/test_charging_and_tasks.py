"""A charge and a task on real nodes, and docking against a stand-in for Nav2's server."""

from dataclasses import replace

import PIL.Image
import pytest
from rcl_interfaces.msg import ParameterValue
from rcl_interfaces.srv import GetParameters
from rclpy.action import ActionServer, GoalResponse
from sensor_msgs.msg import Image

from patrol_adapt.ros.executor.dock_link import DOCK, DOCK_PARAMETERS, UNDOCK, DockLink
from patrol_adapt.runtime.records import Event, Mode
from support.battery_bench import with_chargers
from support.dds import Network
from support.robot_rig import RobotRig
from support.yard import YARD


def test_a_robot_charges_and_then_photographs(tmp_path):
    a, b, c, d = YARD.waypoints
    b, c = replace(b, dwell=2, yaw=1.0, task="photograph"), replace(c, dwell=1, task="absent")
    site = with_chargers(site=replace(YARD, waypoints=(a, b, c, d)))
    with Network(tmp_path) as network:
        rig = RobotRig(network)
        reports = rig.reports
        camera = network.node.create_publisher(Image, "image", 1)
        image = Image(width=1, height=1, step=3, encoding="bgr8", data=[3, 2, 1])
        network.node.create_timer(0.1, lambda: camera.publish(image))
        network.start("photograph", folder=tmp_path / "pictures", max_image_age=1e3)
        battery = {"battery_run_time": 2000, "battery_charge_time": 100, "battery_start": 0.16}
        rig.start_simulator(site, starts=["a"], speedup=100, **battery)
        rig.start_executor()
        rig.brief(site)

        assert rig.next(lambda report: report.detail == "charging at x").mode is Mode.WAITING
        assert rig.until(Event.JOINED)[-1].origin.waypoint == "a"
        network.wait_for(
            lambda: reports[-1].battery.level > 0.85 and not reports[-1].battery.charger
        )
        assert any(each.battery and each.battery.is_charging for each in reports)

        picture = network.wait_for(lambda: next(tmp_path.glob("pictures/b_*.png"), None))
        assert PIL.Image.open(picture).getpixel((0, 0)) == (1, 2, 3)
        missed = network.wait_for(
            lambda: [m for m in reports[-1].missed_visits if m.waypoint == "c"]
        )
        assert missed[-1].reason == "absent: there is no service /absent"

        def arrivals():
            return [report.stamp for report in rig.reports if report.event is Event.ARRIVAL]

        network.wait_for(lambda: pytest.approx(missed[-1].stamp) in arrivals(), "its arrival")


def test_docking_waits_for_nav2s_server_and_goes_by_the_status_of_its_goals(tmp_path):
    actions = pytest.importorskip("nav2_msgs.action", reason="`make test` builds it")
    requests, codes = [], [None, 904, None, 0]
    responses = [GoalResponse.REJECT, *[GoalResponse.ACCEPT] * len(codes)]

    def serve(action_type):
        def execute(handle):
            requests.append(handle.request)
            code = codes.pop(0)
            handle.succeed() if code is None else handle.abort()
            return action_type.Result(error_code=code or 0)

        return execute

    def tell_type(request, response):
        response.values = [ParameterValue(string_value=f"kind of {request.names[0]}")]
        return response

    with Network(tmp_path) as network:
        node = network.node
        link = DockLink(node, has_nav2=True)

        def outcome(call):
            network.wait_for(lambda: link.step() or call.failure is not None, "the goal's end")
            return call.failure

        early = link.dock("x", in_place=True)
        link.step()
        node.create_service(GetParameters, DOCK_PARAMETERS, tell_type)
        network.call(GetParameters, DOCK_PARAMETERS, GetParameters.Request(names=["any"]))
        servers = [
            ActionServer(node, kind, name, serve(kind), goal_callback=lambda _: responses.pop(0))
            for name, kind in {DOCK: actions.DockRobot, UNDOCK: actions.UndockRobot}.items()
        ]
        assert outcome(early) == ""
        assert outcome(link.dock("x")) == "the dock was not detected (Nav2 error 904)"
        assert [outcome(link.undock("x")) for _ in range(2)] == ["", "the goal was aborted"]
        assert [each.navigate_to_staging_pose for each in requests[:2]] == [False, True]
        assert requests[2].dock_type == "kind of x.type"
        link.close()
        for server in servers:
            server.destroy()
