"""The site that the demo and the simulators use unless they are given one."""

from pathlib import Path

_EXAMPLES = Path(__file__).parents[1] / "examples"

EXAMPLE_SITE = _EXAMPLES / "gallery.yaml"
EXAMPLE_MAP = _EXAMPLES / "gallery" / "map.yaml"


def map_for(site: Path | None, given: Path | None) -> Path | None:
    """The map that was given, or else the example's own for the example."""
    return given or (EXAMPLE_MAP if site == EXAMPLE_SITE else None)
