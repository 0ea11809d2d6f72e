from dataclasses import replace

from patrol_adapt.model.changes import EdgeAction, EdgeChange, apply_edge_changes
from patrol_adapt.model.strategy import State
from patrol_adapt.runtime.monitor.event_counts import EventCounter
from patrol_adapt.runtime.records import Event, RobotReport, SiteRevision
from support.scene import square

OPEN = SiteRevision(site=square(), patrol_id="p", revision=4)
CLOSED = replace(
    OPEN, site=apply_edge_changes(square(), [EdgeChange(EdgeAction.CLOSE, "a", "b")]), revision=7
)


def departure(revision):
    ends = {"origin": State("a", 0), "destination": State("b", 0)}
    return RobotReport(
        robot="r", event=Event.DEPARTURE, patrol_id="p", site_revision=revision, **ends
    )


def test_updates_include_revisions_that_were_missed_and_no_repeats():
    counter = EventCounter()
    for revision in (OPEN, CLOSED, CLOSED):
        counter.on_site(revision)
    assert counter.counts.updates == 3


def test_a_closed_edge_is_judged_by_the_revision_the_robot_knew_whenever_it_comes():
    counter = EventCounter()
    counter.on_site(OPEN)
    counter.on_report(departure(7))
    counter.on_site(CLOSED)
    counter.on_report(departure(4))
    assert counter.closed_entries == [departure(7)]
