"""Sizes past which we refuse a problem instead of running out of memory or time."""

from patrol_adapt.model.errors import InputError

MAX_WAYPOINTS = 10_000
MAX_EDGES = 200_000
MAX_MEMORY = 64  # elements per waypoint that a user may ask for
MAX_ATTACK_TICKS = 100_000
MAX_TABLE_CELLS = 32_000_000  # states x ticks; a cell takes up to 64 bytes
MAX_MOVES = 5_000_000
MAX_ROUTES = 30_000_000  # targets x edges, for planning


def require_table_fits(states: int, ticks: int) -> None:
    """Refuses an evaluation whose table would take too much memory."""
    if states * ticks > MAX_TABLE_CELLS:
        raise InputError(
            f"{states} states x {ticks} ticks is past the table limit of {MAX_TABLE_CELLS:,} "
            "cells; raise the site's `tick` or use less memory"
        )
