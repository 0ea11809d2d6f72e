"""The SROS 2 policy against the endpoints that the real nodes create."""

import posixpath
from fnmatch import fnmatchcase
from pathlib import Path
from xml.etree import ElementTree

import pytest

from patrol_adapt.ros import topics
from support.dds import Network
from support.patrol import Patrol, start_executor

POLICY = ElementTree.parse(Path(__file__).parents[2] / "config/sros2_policy.xml")
ENCLAVES = {each.get("path"): each.find("*/profile") for each in POLICY.iter("enclave")}
NODES = ["planner", "executor", "robot1", "monitor", "recorder", "view", "photograph"]
ACTION_PARTS = {
    "subscribe": ("feedback", "status"),
    "request": ("send_goal", "cancel_goal", "get_result"),
}


def granted(profile, verb):
    """Patterns of full names, resolved as sros2 does."""
    names = [name.text for name in profile.findall(f"*[@{verb}='ALLOW']/*")]
    for action in profile.findall("actions[@call='ALLOW']/*"):
        names += [f"{action.text}/_action/{part}" for part in ACTION_PARTS.get(verb, ())]
    return [posixpath.join(profile.get("ns"), n.replace("~", profile.get("node"))) for n in names]


def allows(profile, verb, name):
    return any(fnmatchcase(name, pattern) for pattern in granted(profile, verb))


def endpoints(probe, profile):
    node = profile.get("node"), profile.get("ns")
    queries = {
        "publish": probe.get_publisher_names_and_types_by_node,
        "subscribe": probe.get_subscriber_names_and_types_by_node,
        "reply": probe.get_service_names_and_types_by_node,
        "request": probe.get_client_names_and_types_by_node,
    }
    if node not in probe.get_node_names_and_namespaces():
        return set()
    return {(verb, name) for verb, query in queries.items() for name, _ in query(*node)}


def shared_grants(profile):
    verbs = "publish", "subscribe", "reply", "request"
    return {(verb, name) for verb in verbs for name in granted(profile, verb) if "/patrol/" in name}


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    with Network(tmp_path_factory.mktemp("policy")) as network:
        patrol = Patrol(network)
        patrol.start_planner(use_sim_time=True, map_topic="map")
        start_executor(network, localiser_topic="amcl_pose")
        start_executor(network, "robot1", driver="nav2")
        network.start("monitor", use_sim_time=True)
        network.start("recorder", use_sim_time=True)
        network.start("view")
        network.start("photograph", use_sim_time=True)
        yield network


@pytest.mark.parametrize("node", NODES)
def test_node_is_granted_all_it_uses_and_no_other_part_of_the_patrol(network, node):
    profile = ENCLAVES[f"/patrol/{node}"]
    expected = shared_grants(profile)
    if allows(profile, "publish", topics.DIAGNOSTICS.name):
        expected.add(("publish", topics.DIAGNOSTICS.name))  # the last that each node creates
    network.wait_for(lambda: expected <= endpoints(network.node, profile), f"{expected}")
    used = endpoints(network.node, profile)
    assert {each for each in used if not allows(profile, *each)} == set()


@pytest.mark.parametrize(
    ("verb", "name", "holder"),
    [
        ("publish", topics.SITE.name, "planner"),
        ("publish", topics.AGENDA.name, "planner"),
        ("publish", topics.PLAN.name, "planner"),
        ("publish", topics.HOLE.name, "monitor"),
        ("publish", topics.MAP_UPDATES.name, "operator"),
        ("publish", topics.COST_UPDATES.name, "operator"),
        ("request", topics.UPDATE_MAP, "operator"),
        ("request", topics.UPDATE_COSTS, "operator"),
        ("request", topics.SCHEDULE_UPDATE, "operator"),
        ("request", topics.REPLAN, "operator"),
        ("request", "robot1/patrol/pause", "operator"),
        ("publish", "robot1/cmd_vel", "robot1"),
    ],
)
def test_each_power_has_one_holder(verb, name, holder):
    holders = [path for path, profile in ENCLAVES.items() if allows(profile, verb, f"/{name}")]
    assert holders == [f"/patrol/{holder}"]
