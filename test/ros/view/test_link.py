"""The view's node among real executors and a monitor, with the test in the planner's place."""

import numpy as np

from patrol_adapt.formats import messages
from patrol_adapt.model.occupancy import OccupancyMap
from patrol_adapt.ros import conversion, topics
from patrol_adapt.runtime.records import Mode, SiteRevision
from support.dds import Network
from support.patrol import start_executor
from support.planner_rig import yard
from support.views import ask, next_event, printed_address, send


def test_it_pauses_the_right_robot_draws_the_map_and_ignores_another_patrols_monitor(tmp_path):
    with Network(tmp_path) as network:
        view = network.start("view", steer=True)
        network.start("monitor", namespace="elsewhere")
        for robot in "north", "south":
            start_executor(network, robot)
        reports = network.record(topics.STATE, messages.report_from_message)
        diagnostics = network.record(topics.DIAGNOSTICS)
        site = SiteRevision(site=yard(), patrol_id="night", revision=1)
        network.publish(topics.SITE, conversion.record_message(site))
        free = np.ones((4, 6), bool)
        grid = conversion.grid_message(OccupancyMap(free, ~free, 0.5), "map")
        network.publish(topics.Topic("map", type(grid), topics.LATCHED), grid)
        address = printed_address(network, view)

        def monitors_statuses():
            return [each for each in diagnostics if "monitor" in each.status[0].name]

        network.wait_for(lambda: len(monitors_statuses()) > 2, "the other monitor")
        shown = {}
        with send(address, "events") as stream:
            network.wait_for(lambda: shown.update(next_event(stream)) or shown["map"], "the map")
        assert (shown["map"]["width"], shown["map"]["height"]) == (3, 2)
        assert shown["monitor"] == {"alive": False, "silence": None}

        pause = {"action": "pause", "robot": "south", "site": "night/1"}
        network.wait_for(lambda: ask(address, "steer", pause)["accepted"], "the pause")
        network.wait_for(lambda: any(each.mode is Mode.PAUSED for each in reports), "its report")
        assert {each.robot for each in reports if each.mode is Mode.PAUSED} == {"south"}
        assert "cannot be reached" in ask(address, "steer", pause | {"robot": "west"})["reason"]
        assert view.stop() == 0
