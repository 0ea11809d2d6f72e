import os
import signal
from contextlib import ExitStack
from pathlib import Path

import pytest

from support.dds import Network
from support.namespaces import DDS_PROFILE, can_make_hosts, star
from support.patrol import QUICK_PLANNING, save_yard, start_executor, start_simulator
from support.watcher import sightings

ROBOTS = ["r1", "r2"]


def on(host, network):
    profile = network.folder / "dds.xml"
    profile.write_text(DDS_PROFILE)
    paths = [str(Path(__file__).parents[1]), *filter(None, [os.environ.get("PYTHONPATH")])]
    environment = {
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET",  # which holds only the test's own hosts
        "ROS_LOCALHOST_ONLY": "0",
        "FASTRTPS_DEFAULT_PROFILES_FILE": str(profile),
        "PYTHONPATH": os.pathsep.join(paths),
    }
    return {"prefix": host.prefix, "environment": environment}


@pytest.mark.skipif(not can_make_hosts(), reason="network namespaces cannot be made here")
def test_robot_patrols_through_a_cut_link_and_catches_up(tmp_path):
    with ExitStack() as clean_up, Network(tmp_path) as network:
        hub, hosts = star(clean_up, ROBOTS)
        site = save_yard(tmp_path)
        options = {"site": site, "robots": ROBOTS, "silence_timeout": 2, **QUICK_PLANNING}
        network.start("planner", **options, **on(hub, network))
        for robot, host in hosts.items():
            own_clock = {"remap": {"/clock": f"/{robot}/clock"}, **on(host, network)}
            start_simulator(network, site, [robot], **own_clock)
            start_executor(network, robot, **own_clock)
        at_hub = network.start("support.watcher", **on(hub, network))
        at_r2 = network.start("support.watcher", **on(hosts["r2"], network))

        def await_latest(watcher, kind, **facts):
            def latest():
                seen = sightings(watcher, kind)
                return seen and facts.items() <= seen[-1].items() and seen[-1]

            return network.wait_for(latest, f"{kind} with {facts}")

        def await_arrivals(watcher, robot, count, least_plan=0):
            start = len(sightings(watcher, "arrival"))

            def arrivals():
                seen = sightings(watcher, "arrival")[start:]
                found = [s for s in seen if s["robot"] == robot and s["plan"] >= least_plan]
                return len(found) >= count and found

            return network.wait_for(arrivals, f"arrivals of {robot}")

        for robot in ROBOTS:
            await_arrivals(at_hub, robot, 2)
        await_latest(at_r2, "graph", planners=1)

        hub.ip("link set r2 nomaster")
        await_latest(at_hub, "plan", robots=["r1"])
        await_latest(at_r2, "graph", planners=0)
        at_hub.send(signal.SIGUSR1)
        handover = await_latest(at_hub, "plan", robots=["r1"], revision=2)
        await_arrivals(at_hub, "r1", 2, handover["plan"])
        for arrival in await_arrivals(at_r2, "r2", 5):
            assert arrival["revision"] == 1
            assert 0 < arrival["plan"] < handover["plan"]

        hub.ip("link set r2 master hub")
        reunion = await_latest(at_hub, "plan", robots=ROBOTS, revision=2)
        assert await_arrivals(at_hub, "r2", 2, reunion["plan"])[0]["revision"] == 2
        assert all(process.running for process in network.processes)
