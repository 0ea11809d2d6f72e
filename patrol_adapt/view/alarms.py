"""The nodes' diagnostics as a list that an operator can read."""

import re
from collections.abc import Iterable, Mapping

from patrol_adapt.runtime.health import Health, Level

_LONGEST_TEXT = 240  # letters
_FIGURES = re.compile(r"hole .*? \((.*)\)$")  # they are on the page already; their basis is not
_TITLES = {
    "risk": "Protection is in doubt",
    "targets": "Targets are waiting for a visit",
    "closures": "A closure has not reached every robot",
    "closed corridors": "A robot drove into a closed corridor",
    "tasks": "A target was not checked",
    "planner": "The planner is not at work",
    "planning": "The plan falls short",
    "site": "The site needs attention",
    "clashes": "A node runs twice",
    "calls": "A call is not answered",
    "messages": "Messages are not delivered",
    "clock": "A clock was set",
    "recording": "The recording is failing",
    "robots": "A robot is unknown to the planner",
    "travel times": "Robots are slower than planned",
}


def alarm_list(statuses: Mapping[str, Iterable[Health]]) -> list[dict[str, object]]:
    """Errors first. `statuses` are by robot, with those of the other nodes under no name."""
    found = {
        (min(health.level, Level.ERROR), *_words(robot, health)): None
        for robot, healths in statuses.items()
        for health in healths
        if health.level is not Level.OK
    }
    return [
        {"level": level.name.lower(), "title": title, "text": text}
        for level, title, text in sorted(found, key=lambda alarm: -alarm[0])
    ]


def _words(robot: str, health: Health) -> tuple[str, str]:
    """A status that has no title here shows under its own name, so none is ever hidden."""
    text = health.message
    if robot:
        title = f"Robot {robot}" + ("" if health.name == "patrol" else f": {health.name}")
    elif health.name == "risk" and not health.values:
        title = "No figures yet"
    else:
        title = _TITLES.get(health.name, health.name[:1].upper() + health.name[1:])
    if health.name == "risk":
        text = _FIGURES.sub(r"\1", text)
    return title, text if len(text) <= _LONGEST_TEXT else text[: _LONGEST_TEXT - 1] + "…"
