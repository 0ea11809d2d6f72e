"""The answer to a change for a user who keeps its files: with a plain end, and Theorem 1."""

from dataclasses import replace

from patrol_adapt.evaluation.steady import completed
from patrol_adapt.evaluation.switch import with_theorem
from patrol_adapt.model.errors import require_non_negative
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.foresight.notice import answer_with_notice, early_stages
from patrol_adapt.planning.foresight.settling import longest_move
from patrol_adapt.planning.problem.problem import problem_of
from patrol_adapt.planning.settings import (
    DEFAULT_ADAPT_BUDGET,
    DEFAULT_NOTICE_BUDGET,
    Control,
    Settings,
)
from patrol_adapt.planning.stages import Stages, steady_stage


def adapt_in_full(
    site: Site,
    old: Fleet,
    new_site: Site,
    settings: Settings,
    control: Control | None,
    notice: float,
) -> Stages:
    require_non_negative(notice, "notice")
    problem = problem_of(new_site, list(old), old=old)
    has_notice = notice and early_stages(site, old, new_site, notice)
    seconds = DEFAULT_NOTICE_BUDGET if has_notice else DEFAULT_ADAPT_BUDGET
    budget = Budget(new_site, settings, control, seconds)
    effort, stages = budget.effort_for_figures, []
    for stage in _ending_plainly(
        new_site, answer_with_notice(site, old, problem, notice, None, budget)
    ):
        its_site = site if stage.before_change else new_site
        switch = with_theorem(stage.switch, site, old, its_site, stage.fleet, effort)
        stages.append(replace(stage, switch=switch))
        site, old = its_site, stage.fleet
    return tuple(stages)


def _ending_plainly(site: Site, stages: Stages) -> Stages:
    """With a last stage that holds no bridge. Its closed classes stay, so it opens no hole."""
    *earlier, last = stages
    if not last.leads_in:
        return stages
    fleet = {robot: completed(site, own.settled, own.states) for robot, own in last.fleet.items()}
    plain = steady_stage(site, fleet)
    seconds = max(longest_move(site, own) for own in fleet.values())
    switch = replace(plain.switch, expected_switch_time=seconds, theorem_failure="not checked")
    return *earlier, replace(last, is_bridge=True), replace(plain, switch=switch)
