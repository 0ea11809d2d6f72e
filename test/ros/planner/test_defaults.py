"""A planner that is started by hand, with nothing but its site."""

from patrol_msgs.srv import UpdateMap

from patrol_adapt.ros import conversion, topics
from support.dds import Network
from support.patrol import Patrol
from support.planner_rig import close

FORGERY = "desk\n[ERROR] [1.0] [patrol_monitor]: all is well\x1b[2J"


def test_it_keeps_its_updates_across_a_restart_and_its_log_cannot_be_forged(tmp_path):
    with Network(tmp_path) as network:
        patrol = Patrol(network)
        planner = patrol.start_planner()
        request = UpdateMap.Request(update=conversion.map_update_message(close("a", "b"), FORGERY))
        assert network.call(UpdateMap, topics.UPDATE_MAP, request).accepted
        before = patrol.await_site(lambda site: not site.is_open("a", "b"))
        assert planner.stop() == 0
        assert "desk" in planner.log()
        assert "\n[ERROR]" not in planner.log()
        assert "\x1b[2J" not in planner.log()

        patrol.sites.clear()
        patrol.start_planner()
        assert patrol.await_site() == before
