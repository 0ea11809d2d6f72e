"""A strategy that leads from the old states into a new closed class, with a low peak exposure."""

import enum
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from patrol_adapt.evaluation.covered_targets import without_covered_targets
from patrol_adapt.model.history import Phase
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet, Strategy
from patrol_adapt.planning.bridge_search import FEWEST_STEPS, BridgeSearch, chance_per_move
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.corridors import Rows
from patrol_adapt.planning.layers import ONWARD, Layers
from patrol_adapt.planning.layout import Chances
from patrol_adapt.planning.memory import is_affordable, rough_step_seconds, switch_step_seconds
from patrol_adapt.planning.reduced_site import ReducedSite
from patrol_adapt.planning.timelines import timelines

# A way in that would get fewer is rough: on few moves, and on ticks long enough to get these.
_ROUGH_STEPS = 50
_THREE_LAYER_STEPS = 60  # that must fit into the time; otherwise there are two


class Kind(enum.Enum):
    """What a bridge may change."""

    GRADUAL = enum.auto()  # nothing: the robot goes over to the new closed class by chance
    WAY_IN = enum.auto()  # the way from the old states into the new closed class
    WAY_AND_CLASS = enum.auto()  # that class too, so a further switch may be needed
    IN_PLACE = enum.auto()  # the chances alone, so a later answer finds the robot in known states


class Interim(NamedTuple):
    """A quick answer, close to the old strategy, for a robot to go by until it goes over."""

    strategy: Strategy
    seconds: float  # until then, on average


def find_bridge(
    reduced: ReducedSite,
    old_site: Site,
    start: Strategy,
    good_enough: float,
    budget: Budget,
    lead: float = 0.0,
    *,
    kind: Kind = Kind.WAY_AND_CLASS,
    phases: Sequence[Phase] = (),
    delay: float = 0.0,
    interim: Interim | None = None,
) -> Strategy | None:
    """For a switch at once, beginning from `start`. None if cancelled, or no past lies in scope.

    `lead` is how far the exposure of `start` lies below the peak that is good enough. `phases` and
    `delay` are the robot's `Recent` past, if it was not simply settled in the old strategy.
    """
    pasts = timelines(reduced, phases or [Phase(0.0, old_site, reduced.old, settled=True)], delay)
    core, contract = reduced.core, reduced.corridors.contract
    old, new = pasts[0][-1].rows, contract(start.home_rows)
    coarsening = 0.0
    if kind is Kind.WAY_IN and _coarsening(core, old, new, len(pasts), budget) > 1:
        core = without_covered_targets(core)
        coarsening = max(1.0, _coarsening(core, old, new, len(pasts), budget))
    onward = ONWARD
    if interim and (coarsening or kind is Kind.GRADUAL):
        old = {**old, **contract(interim.strategy.home_rows)}
        onward = chance_per_move(core, interim.seconds / reduced.site.tick)
    layers = _layers(core, old, new, kind, budget)
    if not layers.old_rows() or not is_affordable(core, layers.memory, math.inf):
        return None
    layout = layers.layout(keeps_class=kind in (Kind.GRADUAL, Kind.WAY_IN))
    guess = layers.first_guess(layout, onward)
    chances: Chances | None = guess
    if kind is not Kind.GRADUAL:
        search = BridgeSearch(layers, layout, pasts, kind is Kind.WAY_IN, coarsening)
        chances = search.run(guess, good_enough, lead, budget)
    if chances is None or budget.is_cancelled:
        return None
    entries = np.isin(np.arange(len(layout.states)), [layout.number[s] for s in layers.old_rows()])
    return reduced.strategy(layers.for_robots(layout.rows(chances, entries)))


def is_time_for(kind: Kind, site: Site, old: Fleet, budget: Budget) -> bool:
    """Judged by the old strategies' size. A bridge in place may take the whole job's time again."""
    rows = [own.rows[state] for own in old.values() for state in own.home]
    if kind is Kind.GRADUAL:
        return True
    if kind is Kind.WAY_IN:
        return FEWEST_STEPS * rough_step_seconds(site, rows, 2 * len(rows)) <= budget.core_seconds
    layers, steps, seconds = 3, _THREE_LAYER_STEPS, budget.core_seconds
    if kind is Kind.IN_PLACE:
        layers, steps = 1, FEWEST_STEPS
        seconds = budget.whole_seconds * budget.threads / budget.slowness
    return steps * switch_step_seconds(site, rows, layers * len(rows)) <= seconds


def _layers(core: Site, old: Rows, new: Rows, kind: Kind, budget: Budget) -> Layers:
    if kind is Kind.IN_PLACE:
        return Layers(core, {**old, **new}, {}, [1])
    has_time = _steps(core, old, [new, new], budget) >= _THREE_LAYER_STEPS
    return Layers(core, old, new, [1] * (3 if has_time and kind is not Kind.GRADUAL else 2))


def _steps(core: Site, old: Rows, later_layers: Sequence[Rows], budget: Budget) -> float:
    """That fit into the time, on true ticks."""
    states = len(old) + sum(map(len, later_layers))
    return budget.core_seconds / switch_step_seconds(core, old.values(), states)


def _coarsening(core: Site, old: Rows, new: Rows, pasts: int, budget: Budget) -> float:
    """The factor on the ticks that would leave enough steps. Each timeline is swept."""
    return _ROUGH_STEPS * pasts / max(_steps(core, old, [new], budget), 1.0)
