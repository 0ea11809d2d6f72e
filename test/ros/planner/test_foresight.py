"""A planner process with a weekly schedule and a likely change."""

from datetime import datetime, timedelta, timezone

from patrol_adapt.evaluation.steady import evaluate
from patrol_adapt.formats.site_file import save_site
from patrol_adapt.model.changes import CostChange, apply_cost_changes
from support.dds import Network
from support.patrol import Patrol
from support.planner_rig import yard


def test_it_starts_within_a_period_and_guards_a_target_that_may_become_dear(tmp_path):
    begun, ends = (datetime.now(timezone.utc) + timedelta(hours=hours) for hours in (-3, 3))
    with Network(tmp_path) as network:
        (network.folder / "week.yaml").write_text(
            "version: 1\ntimezone: UTC\nchanges:\n"
            f"  - {{days: daily, from: '{begun:%H:%M}', to: '{ends:%H:%M}',\n"
            "     close: {from: a, to: b}}\n"
        )
        save_site(apply_cost_changes(yard(), [CostChange("e", 300)]), network.folder / "dear.yaml")
        patrol = Patrol(network)
        patrol.start_planner(
            schedule="week.yaml", likely=["dear.yaml 0.9"], steps=60, seed=0, use_idle_time=False
        )
        site, plan = patrol.await_site().site, patrol.await_plan()
    assert not site.is_open("a", "b")
    assert ("a", "b") not in plan.fleet["robot"].edges
    steals = evaluate(site, plan.fleet).targets
    assert steals["e"] < 0.5 * max(steals.values())
