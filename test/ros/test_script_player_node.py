from patrol_msgs import msg
from rosgraph_msgs.msg import Clock

from patrol_adapt.model.changes import EdgeAction, EdgeChange
from patrol_adapt.ros import topics
from patrol_adapt.ros.conversion import stamp_message
from patrol_adapt.sim.example import EXAMPLE_SITE
from support.dds import Network

SCRIPT = """
changes:
  - {at: 0, costs: {jewels: 5}, note: first}
  - {at: 1000, close: {from: lobby, to: shop}}
"""


def test_changes_wait_for_the_plan_and_then_for_their_simulated_time(tmp_path):
    (tmp_path / "script.yaml").write_text(SCRIPT)
    with Network(tmp_path) as network:
        costs, edges = network.record(topics.COST_UPDATES), network.record(topics.MAP_UPDATES)
        clock = network.node.create_publisher(Clock, "/clock", 1)
        network.start(
            "script_player", site=EXAMPLE_SITE, script=tmp_path / "script.yaml", use_sim_time=True
        )

        def hold_clock(seconds, until):
            message = Clock(clock=stamp_message(seconds))
            network.wait_for(lambda: clock.publish(message) or until())

        network.publish(topics.PLAN, msg.Plan())
        hold_clock(5000, until=lambda: costs)
        assert (costs[0].source, costs[0].changes[0].cost, edges) == ("first", 5, [])
        hold_clock(6000, until=lambda: edges)
        assert edges[0].header.stamp.sec == 6000
        assert list(topics.MAP_UPDATES.read(edges[0]).changes) == [
            EdgeChange(EdgeAction.CLOSE, "lobby", "shop")
        ]


def test_a_script_for_another_site_ends_the_node_with_one_line(tmp_path):
    (tmp_path / "script.yaml").write_text(SCRIPT)
    with Network(tmp_path) as network:
        site = EXAMPLE_SITE.with_name("office1.yaml")
        player = network.start("script_player", site=site, script=tmp_path / "script.yaml")
        assert player.wait() == 2
        assert "script.yaml: line 3: change 1: unknown waypoint 'jewels'" in player.log()
