"""A patrol of a square with a monitor, and the changes that the tests make to it."""

from patrol_adapt.model.changes import (
    CostChange,
    EdgeAction,
    EdgeChange,
    apply_cost_changes,
    apply_edge_changes,
)
from patrol_adapt.runtime.records import (
    Event,
)
from support.scene import Scene, SceneMonitor, loop, square

SITE = square(attack_time=16)
TOUR, REVERSE = loop("abcd"), loop("adcb")
CLOSED = apply_edge_changes(SITE, [EdgeChange(EdgeAction.CLOSE, "a", "b", one_way=True)])


def dearer(cost, site=SITE):
    return apply_cost_changes(site, [CostChange("a", cost)])


def watched(site=SITE, patrol=TOUR, **settings):
    """A steady patrol, just after a decision."""
    scene = Scene(site, patrol)
    monitor = SceneMonitor(scene, **settings)
    scene.begin().run(2 * site.longest_attack_time).run_until(Event.DEPARTURE)
    return scene, monitor
