"""Starts servers of an installed Nav2, with its stock parameters and our keepout filter."""

from pathlib import Path

import yaml
from ament_index_python.packages import get_package_prefix, get_package_share_directory
from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState

from patrol_adapt.formats.nav2_parameters import with_keepout

CONTROLLERS = {
    "pure_pursuit": {
        "plugin": "nav2_regulated_pure_pursuit_controller::RegulatedPurePursuitController"
    },
    "mppi": {
        "visualize": False,
        "batch_size": 500,
    },  # a quarter of the samples, for small computers
}
NAVIGATION = "controller_server", "planner_server", "behavior_server", "bt_navigator"
_PROGRAMS = {
    "amcl": ("nav2_amcl", "amcl"),
    "controller_server": ("nav2_controller", "controller_server"),
    "planner_server": ("nav2_planner", "planner_server"),
    "behavior_server": ("nav2_behaviors", "behavior_server"),
    "bt_navigator": ("nav2_bt_navigator", "bt_navigator"),
    "docking_server": ("opennav_docking", "opennav_docking"),
}


def start_nav2(network, controller="pure_pursuit", servers=NAVIGATION, **changes):
    """`changes` has further parameters, by server."""
    file = network.folder / "nav2.yaml"
    file.write_text(with_keepout(yaml.safe_dump(_parameters(controller, changes))))
    for server in servers:
        package, name = _PROGRAMS[server]
        program = Path(get_package_prefix(package), "lib", package, name)
        network.run(server, [program, "--ros-args", "--params-file", file])
    for transition in Transition.TRANSITION_CONFIGURE, Transition.TRANSITION_ACTIVATE:
        for server in servers:
            change_state(network, server, transition)


def change_state(network, server, transition):
    request = ChangeState.Request(transition=Transition(id=transition))
    assert network.call(ChangeState, f"{server}/change_state", request).success


def stock_parameters():
    stock = Path(get_package_share_directory("nav2_bringup"), "params/nav2_params.yaml")
    return yaml.safe_load(stock.read_text())


def _parameters(controller, changes):
    document = stock_parameters()
    servers = {name: document[name]["ros__parameters"] for name in _PROGRAMS}
    for name, server in servers.items():
        server.update(
            changes.get(name, {}), bond_heartbeat_period=0.0, enable_stamped_cmd_vel=False
        )
    servers["controller_server"]["FollowPath"] |= CONTROLLERS[controller]
    servers["behavior_server"]["behavior_plugins"] = ["spin", "backup", "wait"]
    # A slower tree with longer timeouts, since the computer may be busy.
    servers["bt_navigator"].update(
        navigators=["navigate_to_pose"],
        bt_loop_duration=50,
        default_server_timeout=2000,
        wait_for_service_timeout=20000,
    )
    return {name: document[name] for name in (*_PROGRAMS, "local_costmap", "global_costmap")}
