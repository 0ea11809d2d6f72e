"""The `reference_coordinates` in an Open-RMF fleet adapter's configuration."""

from pathlib import Path

from patrol_adapt.formats.fields import Fields, as_list, as_mapping, as_name, as_point
from patrol_adapt.formats.importers.coordinates import ANY_LEVEL, Transform
from patrol_adapt.formats.text import errors_in, read_text
from patrol_adapt.formats.yaml_text import parse_yaml

_TOLERATED_SCALE = 0.25  # further from 1, the robot does not count in metres
_TOLERATED_MISFIT = 1.0  # m


def load_transforms(path: str | Path) -> dict[str, Transform]:
    """From Open-RMF's frame to the robot's, by level."""
    with errors_in(path):
        levels = Fields(parse_yaml(read_text(path))).required("reference_coordinates", as_mapping)
        if "rmf" in levels or not levels:
            return {ANY_LEVEL: _best_fit(Fields(levels, "reference_coordinates"))}
        return {
            as_name(level, "a level's name"): _best_fit(Fields(pairs, f"level {level!r}"))
            for level, pairs in levels.items()
        }


def _best_fit(fields: Fields) -> Transform:
    """The least-squares turn, scale and shift, as fleet adapters estimate them."""
    ours, theirs = (
        [complex(*as_point(point, fields.prefix + key)) for point in fields.required(key, as_list)]
        for key in ("rmf", "robot")
    )
    if len(ours) != len(theirs) or max((abs(a - ours[0]) for a in ours), default=0) < 1e-6:
        raise fields.error("`rmf` and `robot` must list the same two or more different places")
    our_centre, their_centre = sum(ours) / len(ours), sum(theirs) / len(theirs)
    pairs = [(a - our_centre, b - their_centre) for a, b in zip(ours, theirs, strict=True)]
    factor = sum(b * a.conjugate() for a, b in pairs) / sum(abs(a) ** 2 for a, _ in pairs)
    misfit = max(abs(a * factor - b) for a, b in pairs)
    if abs(abs(factor) - 1) > _TOLERATED_SCALE:
        raise fields.error(
            f"the robot's coordinates are {abs(factor):.3g} times Open-RMF's, so they are not "
            "metres or the places do not match"
        )
    if misfit > _TOLERATED_MISFIT:
        raise fields.error(f"no transform fits: a place is {misfit:.1f} m off; check their order")
    return Transform(factor, their_centre - our_centre * factor)
