from dataclasses import replace

from patrol_adapt.formats.site_file import load_site
from patrol_adapt.report.commentary import Commentary
from patrol_adapt.runtime.records import Event
from patrol_adapt.sim.demo_batteries import DemoBatteries, with_chargers
from patrol_adapt.sim.example import EXAMPLE_SITE
from support import yard
from support.battery_bench import BatteryBench


def test_chargers_go_where_few_ways_lead_unless_the_site_has_its_own():
    site = with_chargers(load_site(EXAMPLE_SITE))
    assert {each.name for each in site.waypoints if each.charger} == {"side_door", "shop"}
    assert with_chargers(site) is site


def test_the_first_robot_charges_after_the_script_and_the_commentary_follows_it():
    batteries, lines = DemoBatteries.after(script_end=400.0, spacing=100.0), []
    given = batteries.parameters
    bench = BatteryBench(
        level=given["battery_start"],
        run_time=given["battery_run_time"],
        charge_time=given["battery_charge_time"],
    )
    bench.charge()
    left_at = next(r.stamp for r in bench.reports if r.battery and r.battery.charger)
    assert 500 < left_at < 1.5 * batteries.due
    commentary = Commentary((), lines.append)
    for report in bench.reports:
        commentary.on_report(report)
    assert (commentary.has_left, commentary.has_charged) == (True, False)
    assert any(line.endswith("Charging at x") for line in lines)
    assert lines[-1].endswith("Is back on patrol")
    commentary.on_report(replace(yard.only(Event.JOINED, bench.reports)[-1], event=Event.SWITCH))
    assert commentary.has_charged
