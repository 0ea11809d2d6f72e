"""The site that the demo and the simulators use unless they are given one."""

from pathlib import Path

_EXAMPLES = Path(__file__).parents[1] / "examples"

EXAMPLE_SITE = _EXAMPLES / "gallery.yaml"
EXAMPLE_MAP = _EXAMPLES / "gallery" / "map.yaml"
