"""Starts the four servers of an installed Nav2, with its stock parameters and our keepout file."""

from pathlib import Path

import yaml
from ament_index_python.packages import get_package_prefix, get_package_share_directory
from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState

KEEPOUT = Path(__file__).parents[2] / "config/nav2_keepout.yaml"
CONTROLLERS = {
    "pure_pursuit": {
        "plugin": "nav2_regulated_pure_pursuit_controller::RegulatedPurePursuitController"
    },
    "mppi": {
        "visualize": False,
        "batch_size": 500,
    },  # a quarter of the samples, for small computers
}
_PACKAGES = {
    "controller_server": "nav2_controller",
    "planner_server": "nav2_planner",
    "behavior_server": "nav2_behaviors",
    "bt_navigator": "nav2_bt_navigator",
}


def start_nav2(network, controller):
    file = network.folder / "nav2.yaml"
    file.write_text(yaml.safe_dump(_parameters(controller)))
    for server, package in _PACKAGES.items():
        program = Path(get_package_prefix(package), "lib", package, server)
        network.run(
            server, [program, "--ros-args", "--params-file", file, "--params-file", KEEPOUT]
        )
    for transition in Transition.TRANSITION_CONFIGURE, Transition.TRANSITION_ACTIVATE:
        for server in _PACKAGES:
            change_state(network, server, transition)


def change_state(network, server, transition):
    request = ChangeState.Request(transition=Transition(id=transition))
    assert network.call(ChangeState, f"{server}/change_state", request).success


def _parameters(controller):
    stock = Path(get_package_share_directory("nav2_bringup"), "params/nav2_params.yaml")
    document = yaml.safe_load(stock.read_text())
    servers = {name: document[name]["ros__parameters"] for name in _PACKAGES}
    for server in servers.values():
        server.update(bond_heartbeat_period=0.0, enable_stamped_cmd_vel=False)
    servers["controller_server"]["FollowPath"] |= CONTROLLERS[controller]
    servers["behavior_server"]["behavior_plugins"] = ["spin", "backup", "wait"]
    # A slower tree with longer timeouts, since the computer may be busy.
    servers["bt_navigator"].update(
        navigators=["navigate_to_pose"],
        bt_loop_duration=50,
        default_server_timeout=2000,
        wait_for_service_timeout=20000,
    )
    return {name: document[name] for name in (*_PACKAGES, "local_costmap", "global_costmap")}
