"""Every command and a short night, on generated sites that mix all that the manual shows.

PATROL_WHOLE_EXAMPLES=N draws that many new sites, and plans on the clock as users do.
"""

import io
import json
import os
import tempfile
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path

import pytest
import yaml
from hypothesis import HealthCheck, Phase, given, note, settings

from patrol_adapt import api
from patrol_adapt.cli.main import main
from patrol_adapt.formats.bags.record_writer import RecordWriter
from patrol_adapt.formats.script_file import load_script
from patrol_adapt.report.analysis import analyze_bag
from patrol_adapt.report.page import report_page
from patrol_adapt.runtime.planner.settings import PlannerSettings
from patrol_adapt.sim.rehearsal.judgement import judge
from patrol_adapt.sim.rehearsal.mishaps import Mishaps
from patrol_adapt.sim.rehearsal.night import Night
from patrol_adapt.sim.rehearsal.rehearsal import Rehearsal
from patrol_adapt.sim.robot_names import parse_robots
from patrol_adapt.sim.settings import SimulatorSettings
from support.generated import NIGHT, cases
from support.nights import QUICK

EXAMPLES = int(os.environ.get("PATROL_WHOLE_EXAMPLES", "0"))
EFFORT = ["--time-budget", 0.3, "--threads", 1] if EXAMPLES else ["--steps", 3, "--seed", 1]
PLANNER = {"plan_budget": 0.5, "improve_budget": 0.3, "notice_budget": 0.5} if EXAMPLES else QUICK
FREQUENT = Mishaps(stop_period=100, silence_period=200, closures=0)  # the script has those
GENERATED = settings(
    max_examples=EXAMPLES or 6,
    derandomize=not EXAMPLES,
    database=None,
    deadline=None,
    phases=[Phase.generate],  # an example takes seconds, which rules shrinking out
    suppress_health_check=list(HealthCheck),
)
pytestmark = pytest.mark.timeout(0 if EXAMPLES else 300)


def patrol(*words):
    with redirect_stdout(io.StringIO()) as output, redirect_stderr(io.StringIO()) as errors:
        status = main([*map(str, words), "--json"])
    assert status == 0, errors.getvalue()
    return json.loads(output.getvalue())


@contextmanager
def empty_folder():
    with tempfile.TemporaryDirectory() as folder, pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        yield


def saved(case):
    """Writes its files to the working folder."""
    for name in "site", "script":
        Path(f"{name}.yaml").write_text(text := yaml.safe_dump(getattr(case, name)))
        note(text)
    site = api.load_site("site.yaml")
    return site, load_script("script.yaml", site)


@GENERATED
@given(cases())
def test_every_command(case):
    with empty_folder():
        site, script = saved(case)
        api.save_site(script[0].applied_to(site), "changed.yaml")
        before, after = ("site.yaml", "old.json"), ("changed.yaml", "new.json")
        planned = patrol("plan", before[0], "-o", before[1], "--robots", case.robots, *EFFORT)
        assert patrol("evaluate", *before)["exposure"] == pytest.approx(planned["exposure"])
        notice = ["--notice", script[0].notice] if script[0].notice else []
        patrol("adapt", *before, after[0], "-o", after[1], "--bridge", "way.json", *notice, *EFFORT)
        hole = patrol("hole", *before, *after)
        assert hole["floor"] <= hole["peak_exposure"] + 1e-6
        for row in patrol("simulate", *before, *after, "--runs", 200, "--seed", 1)["rows"]:
            assert row["measured"] <= row["predicted"] + 0.2 * highest_cost(site, script), row
        patrol("plot", *before, *after, "-o", "switch.svg")


def highest_cost(site, script):
    """Luck moves the mean of 200 attacks by a fifth of it once in ten million."""
    return max(site.highest_cost, script[0].applied_to(site).highest_cost)


@GENERATED
@given(cases())
def test_a_night(case):
    with empty_folder():
        site, script = saved(case)
        night = Night(
            site=site,
            robots=parse_robots(str(case.robots)),
            seconds=NIGHT,
            seed=case.seed,
            mishaps=FREQUENT if case.has_mishaps else None,
            script=script,
            planner=PlannerSettings(**PLANNER),
            simulator=SimulatorSettings(
                battery_run_time=1500 * case.has_charger, battery_charge_time=60, battery_start=0.35
            ),
        )
        bag = RecordWriter(Path("bag"), site.frame)
        found = judge(Rehearsal(night, bag.write).run())
        bag.close()
        # A docked robot may block the only way on from a one-way edge.
        may_be_trapped = case.robots > 1 and case.has_charger
        failures = [
            f for f in found.planner_failures if not (may_be_trapped and "no robot can" in f)
        ]
        assert not failures, failures
        assert found.closed_edge_entries == 0
        assert not found.is_beaten, found
        analysis = analyze_bag("bag")
        assert analysis.counts.closed_edge_entries == 0
        assert site.name in report_page(analysis)
