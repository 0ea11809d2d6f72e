"""All that a planner needs to carry on after a restart."""

import uuid
from dataclasses import dataclass

from patrol_adapt.model.site import Site
from patrol_adapt.runtime.plan_book import IssuedPlan
from patrol_adapt.runtime.records import SiteRevision
from patrol_adapt.runtime.site_layers import SiteLayers


@dataclass(frozen=True)
class PlannerState:
    original: Site  # as the site file had it
    layers: SiteLayers
    current: SiteRevision
    plans: tuple[IssuedPlan, ...] = ()  # oldest first


def fresh_state(site: Site, now: float) -> PlannerState:
    first = SiteRevision(
        site=site, patrol_id=uuid.uuid4().hex, revision=1, stamp=now, cause="start"
    )
    return PlannerState(site, SiteLayers(site), first)
