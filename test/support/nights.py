"""Rehearsals whose planner counts its steps, so that they repeat exactly."""

from patrol_adapt.runtime.planner.settings import PlannerSettings
from patrol_adapt.sim.rehearsal.night import Night
from patrol_adapt.sim.rehearsal.rehearsal import Rehearsal

QUICK = {"steps": 5, "memory": 2, "use_idle_time": False}


class Heard(list):
    """Every record of a rehearsal, in order."""

    def __call__(self, record, stamp):
        self.append(record)

    def of(self, kind):
        return [record for record in self if isinstance(record, kind)]


def rehearse(site, planner=None, **night):
    """Not yet run. Its `heard` gathers the records."""
    heard, settings = Heard(), PlannerSettings(**QUICK | (planner or {}))
    rehearsal = Rehearsal(Night(site=site, planner=settings, **{"seconds": 600} | night), heard)
    rehearsal.heard = heard
    return rehearsal


def alarm(node, name):
    return next(health for health in node.health() if health.name == name)
