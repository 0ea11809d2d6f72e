"""Chooses a robot's next move: the memory update and the κ-coin."""

import random
from dataclasses import dataclass

from patrol_adapt.model.errors import require_chance
from patrol_adapt.model.rows import Rulebook
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Move, Row, State, Strategy


@dataclass(frozen=True)
class Orders:
    """One robot's part of a plan."""

    plan_id: int
    strategy: Strategy
    kappa: float = 1.0  # chance of switching to it at each arrival

    def __post_init__(self) -> None:
        require_chance(self.kappa, "kappa")


def randomness(seed: int | None, robot: str = "") -> random.Random:
    """The operating system's generator unless seeded: a watcher can learn a seeded one.

    Robots with one seed still draw apart, as the figures assume.
    """
    return random.SystemRandom() if seed is None else random.Random(f"{seed} {robot}")


class MoveChooser:
    """Draws one robot's moves exactly as the evaluator assumes."""

    def __init__(self, site: Site, orders: Orders, rng: random.Random) -> None:
        self.active = orders
        self.pending: Orders | None = None
        self._rng = rng
        self._rules = Rulebook(site, orders.strategy)

    @property
    def site(self) -> Site:
        return self._rules.site

    def update_site(self, site: Site) -> None:
        self._rules = Rulebook(site, self.active.strategy)

    def offer(self, orders: Orders) -> None:
        """Flip these orders' coin from the next arrival on, in place of any still pending."""
        self.pending = orders

    def is_settled(self, state: State) -> bool:
        """Whether no coin is pending and the state is in the strategy's closed class."""
        return self.pending is None and state in self._rules.home

    def start_at(self, waypoint: str) -> State:
        """For a robot that joins the patrol there. It has no past for a bridge to lead on from."""
        return self._rules.entry(waypoint)

    def decide(self, state: State) -> Move | None:
        """Call once per arrival: flips the coin and draws a move. None if every edge is closed."""
        pending = self.pending
        if pending and (not self._rules.planned(state) or self._rng.random() < pending.kappa):
            self.active, self.pending = pending, None
            self.update_site(self.site)
        row = self._rules.planned_or_detour(state)
        return Move(state, self._draw(row)) if row else None

    def _draw(self, row: Row) -> State:
        return self._rng.choices(list(row), list(row.values()))[0]
