from pathlib import Path

import pytest

from patrol_adapt.formats.bags.reader import BagReader
from patrol_adapt.formats.site_file import load_site
from patrol_adapt.ros import topics
from patrol_adapt.runtime.records import HoleRecord
from support.dds import Network
from support.scene import loop, square
from support.scene_bags import night, write_bag

FIXTURES = Path(__file__).parents[1] / "fixtures"


@pytest.fixture
def network(tmp_path):
    with Network(tmp_path) as network:
        yield network


@pytest.mark.parametrize(("release", "revisions"), [("v1", 4), ("v1_added_keys", 2)])
def test_an_earlier_releases_bag_plays_as_todays_messages(network, release, revisions):
    sites = network.record(topics.SITE, topics.SITE.read)
    plans = network.record(topics.PLAN, topics.PLAN.read)
    network.record(topics.STATE)
    network.start("player", bag=FIXTURES / release / "bag", rate=200.0)
    network.wait_for(lambda: plans and sites and sites[-1].revision == revisions, "the last site")
    if release == "v1_added_keys":
        assert sites[-1].site.delays == load_site(FIXTURES / release / "site.yaml").delays
        assert all(strategy.timetable for strategy in plans[-1].fleet.values())


def test_a_simulation_recorded_on_the_wall_clock_replays_with_its_own_figure(network, tmp_path):
    scene = night(square(attack_time=20), loop("abcd")).run(400)
    bag = write_bag(tmp_path / "bag", [(1.8e9 + wall, record) for wall, record in scene.records])
    recorded = [record for _, record in BagReader(bag).entries() if isinstance(record, HoleRecord)]
    holes = network.record(topics.HOLE, topics.HOLE.read)
    network.start("monitor", use_sim_time=True, silence_timeout=60.0)
    network.start("player", bag=bag, rate=40.0)
    network.wait_for(lambda: recorded[-1].peak_exposure in [hole.peak_exposure for hole in holes])
    assert recorded[-1].peak_exposure == 0
    assert holes[-1].stamp <= scene.now
