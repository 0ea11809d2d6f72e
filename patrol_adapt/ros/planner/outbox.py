"""Publishes the planner's sites and plans."""

from rclpy.node import Node

from patrol_adapt.formats.plan_cdr import serialised_moves
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet
from patrol_adapt.ros import conversion, topics
from patrol_adapt.ros.serialised_plans import serialised_plan
from patrol_adapt.runtime.records import PlanRecord, SiteFacts, SiteRevision


class Outbox:
    def __init__(self, node: Node) -> None:
        self._log = node.get_logger()
        self._sites = topics.SITE.publisher(node)
        self._plans = topics.PLAN.publisher(node)
        self._plan_facts = topics.PLAN_FACTS.publisher(node)
        self._site_facts = topics.SITE_FACTS.publisher(node)

    def convert_ahead(self, site: Site, fleet: Fleet) -> None:
        """Saves time when they are published. Any thread may call this."""
        for strategy in fleet.values():
            serialised_moves(strategy)

    def publish_facts(self, facts: SiteFacts) -> None:
        self._site_facts.publish(conversion.facts_message(facts))

    def publish_site(self, current: SiteRevision) -> None:
        self._sites.publish(conversion.site_message(current))
        self._log.info(f"Site {current.site.name!r}, revision {current.revision}: {current.cause}")

    def publish_plan(self, plan: PlanRecord) -> None:
        self._plan_facts.publish(conversion.facts_message(plan))
        self._plans.publish(serialised_plan(plan))
        self._log.info(
            f"{'Bridge plan' if plan.is_bridge else 'Plan'} {plan.plan_id} for revision "
            f"{plan.site_revision} ({', '.join(plan.fleet)}): protection {plan.protection:.1f}, "
            f"peak exposure {plan.peak_exposure:.1f}, kappa {plan.kappa:.2g}"
        )
