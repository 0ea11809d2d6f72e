"""A quick plan for a draft, to show what it protects and which way the robots would drive."""

from collections import defaultdict

from patrol_adapt.evaluation.reports import caught_percent
from patrol_adapt.evaluation.steady import edge_frequencies, evaluate
from patrol_adapt.model.site import EdgeKey, Site
from patrol_adapt.model.strategy import Fleet
from patrol_adapt.planning.planner import plan_fleet
from patrol_adapt.planning.settings import DEFAULT_ADAPT_BUDGET, Control, Settings
from patrol_adapt.sim.robot_names import parse_robots
from patrol_adapt.view.parts import Part, risk_figure

_SETTINGS = Settings(time_budget=DEFAULT_ADAPT_BUDGET, threads=1)


def estimate(site: Site, robots: int, start: Fleet, control: Control) -> tuple[Fleet, Part]:
    """`start` is the plan for an earlier draft, which keeps the figures from jumping."""
    fleet = plan_fleet(site, parse_robots(str(robots)), _SETTINGS, control, start)
    evaluation = evaluate(site, fleet)
    traffic: dict[EdgeKey, float] = defaultdict(float)
    for strategy in fleet.values():
        for key, rate in edge_frequencies(site, strategy).items():
            traffic[min(key, key[::-1])] += rate
    worst, busiest = evaluation.worst_attack, max(traffic.values(), default=1)
    return fleet, {
        "exposure": risk_figure(evaluation.exposure),
        "target": worst.target,
        "caught": caught_percent(site, worst),
        "exposures": [(name, risk_figure(steal)) for name, steal in evaluation.targets.items()],
        "routes": [(key, rate / busiest) for key, rate in traffic.items()],
        "neverVisited": evaluation.never_visited,
        "unmetVisits": list(evaluation.unmet_visits),
    }
