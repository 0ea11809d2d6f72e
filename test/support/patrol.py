"""A patrol of the yard by real nodes, and what it publishes."""

import dataclasses

from patrol_msgs import srv

from patrol_adapt.formats import messages
from patrol_adapt.formats.site_file import save_site
from patrol_adapt.ros import conversion, topics
from patrol_adapt.ros.launching import node_specs
from patrol_adapt.runtime.monitor.event_counts import EventCounter
from patrol_adapt.runtime.records import Event
from patrol_adapt.sim.pace import limits_for
from support.planner_rig import yard

# Left to itself, the planner may pick a coin that takes dozens of arrivals to fall.
QUICK_PLANNING = {
    "steps": 10,
    "seed": 0,
    "memory": 2,
    "max_switch_time": 10,
    "use_idle_time": False,
}


def save_yard(folder):
    path = folder / "yard.yaml"
    save_site(yard(), path)
    return path


def start_simulator(network, site_file, robots=(), **options):
    names = {"robots": list(robots)} if robots else {}
    return network.start("sim_robot", site=site_file, **{"speedup": 10} | names | options)


def start_executor(network, robot=None, remap=None, **options):
    """In the simulator. With a name, as a member of a fleet."""
    if robot:
        shared = node_specs.NodeSpec("executor", robot=robot).remappings("/")
        options |= {"robot": robot, "namespace": robot}
        remap = {**dict(shared), **(remap or {})}
    limits = dataclasses.asdict(limits_for(yard()))
    return network.start("executor", use_sim_time=True, remap=remap, **limits, **options)


class Patrol:
    def __init__(self, network):
        self.network = network
        self.site_file = save_yard(network.folder)
        self.sites = network.record(topics.SITE, messages.site_from_message)
        self.plans = network.record(topics.PLAN, messages.plan_from_message)
        self.reports = network.record(topics.STATE, messages.report_from_message)
        self.holes = network.record(topics.HOLE)
        self._diagnostics = network.record(topics.DIAGNOSTICS)

    def start_planner(self, **parameters):
        return self.network.start("planner", site=self.site_file, **QUICK_PLANNING | parameters)

    def update_map(self, changes):
        request = srv.UpdateMap.Request(update=conversion.map_update_message(changes))
        return self.network.call(srv.UpdateMap, topics.UPDATE_MAP, request)

    def update_costs(self, changes):
        request = srv.UpdateCosts.Request(update=conversion.cost_update_message(changes))
        return self.network.call(srv.UpdateCosts, topics.UPDATE_COSTS, request)

    def await_site(self, condition=lambda site: True):
        self.network.wait_for(lambda: self.sites and condition(self.sites[-1].site), "the site")
        return self.sites[-1]

    def await_plan(self, revision=1, robots=None):
        """The newest plan, once it is for at least that revision and for just those robots."""

        def fits(plan):
            return plan.site_revision >= revision and set(robots or plan.fleet) == set(plan.fleet)

        self.network.wait_for(lambda: self.plans and fits(self.plans[-1]), "the plan")
        return self.plans[-1]

    def await_arrivals(self, count, robot="robot", plan=None):
        """That many more, on this plan or a later one."""
        start = len(self.reports)

        def arrivals():
            found = [
                report
                for report in self.reports[start:]
                if (report.event, report.robot) == (Event.ARRIVAL, robot)
                and report.plan_id >= (plan.plan_id if plan else 0)
            ]
            return len(found) >= count and found

        return self.network.wait_for(arrivals, f"{count} arrivals of {robot}")

    def await_health(self, name, words):
        """The next status of that name whose message has the words."""
        self._diagnostics.clear()

        def matching():
            statuses = [status for array in self._diagnostics for status in array.status]
            return [each for each in statuses if each.name == name and words in each.message]

        return self.network.wait_for(matching, f"{name}: {words}")[0]

    def closed_edge_entries(self):
        counter = EventCounter()
        for revision in self.sites:
            counter.on_site(revision)
        for report in self.reports:
            counter.on_report(report)
        return counter.counts.closed_edge_entries
