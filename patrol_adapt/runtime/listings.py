"""Short lists of names for logs and diagnostics."""

from collections.abc import Collection, Sequence

from patrol_adapt.model.site import EdgeKey

_MOST_LISTED = 4


def listing(items: Sequence[str]) -> str:
    """The first few items, and a count of the rest."""
    more = len(items) - _MOST_LISTED
    return ", ".join(items[:_MOST_LISTED]) + (f" and {more} more" if more > 0 else "")


def edge_listing(keys: Collection[EdgeKey]) -> str:
    """As `listing`, for edges."""
    return listing([f"{origin} -> {destination}" for origin, destination in sorted(keys)])
