"""Optimises a strategy together with those that may take over from it."""

from collections.abc import Sequence
from typing import NamedTuple

from patrol_adapt.model.site import Site
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.problem.corridors import Rows
from patrol_adapt.planning.problem.layout import Layout, with_likely_moves
from patrol_adapt.planning.search.descent import descend, run_work, warm_logits
from patrol_adapt.planning.switch.linked import Goal, Link, LinkedLoss
from patrol_adapt.planning.tuning import TUNING


class Start(NamedTuple):
    """One strategy of the set. All cores have the same waypoints."""

    core: Site
    rows: Rows
    follows: int | None = None  # the earlier one that it takes over from, at once
    is_fixed: bool = False


def optimised_together(
    starts: Sequence[Start], goals: Sequence[Goal], budget: Budget, enough: float = 0.0
) -> list[Rows]:
    """The rows of each that is not fixed. Empty if cancelled, or if no run fits."""
    like, links = [start.rows for start in starts], []
    for core, rows, follows, is_fixed in starts:
        layout = Layout(core, with_likely_moves(core, rows, like))
        links.append(
            Link(core, fixed=layout.numbered(rows)) if is_fixed else Link(core, layout, follows)
        )
    loss, heat = LinkedLoss(links, goals, budget), TUNING.warm / 2
    logits = warm_logits(loss, loss.start, heat, budget)
    share = budget.up_to(TUNING.rounds * run_work(loss))
    result = descend(loss, logits, heat, share, enough / loss.top_cost)
    found = loss.rows(result.chances) if result else []
    return found if all(found) and not budget.control.cancelled else []
