from pathlib import Path

from patrol_adapt.formats.site_file import load_site
from patrol_adapt.report.analysis import analyze_bag
from patrol_adapt.runtime.records import Event, PlanRecord, RobotReport, SiteRevision
from support.nights import rehearse
from support.scene_bags import write_bag

EVERY_KEY = Path(__file__).parents[1] / "fixtures/v1_added_keys/site.yaml"


def test_a_bag_of_site_plan_and_state_is_enough_for_a_site_with_every_key(tmp_path):
    site = load_site(EVERY_KEY)
    heard = rehearse(site, {"learn_travel_times": False}, robots=("north", "south")).run().heard
    records = [(each.stamp, each) for each in heard.of(SiteRevision | PlanRecord | RobotReport)]
    analysis = analyze_bag(write_bag(tmp_path / "bag", records))
    assert analysis.facts.site == site
    assert any(strategy.timetable for strategy in analysis.facts.fleet.values())
    arrivals = [each for each in heard.of(RobotReport) if each.event is Event.ARRIVAL]
    assert analysis.counts.arrivals == len(arrivals) > 100
    assert analysis.as_promised is not None
