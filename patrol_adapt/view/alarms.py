"""The nodes' diagnostics as a list that an operator can read."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping

from patrol_adapt.runtime.health import NO_PLAN, NO_SITE, Health, Level
from patrol_adapt.runtime.listings import listing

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
    """Errors first. `statuses` are by robot, with those of the other nodes under no name.

    One cause gives one alarm: robots with the same words share it, and the planner's alarm stands
    for all that wait for it.
    """
    raised = [(r, h) for r, healths in statuses.items() for h in healths if h.level is not Level.OK]
    if any(health.name == "planner" for _, health in raised):
        raised = [(robot, health) for robot, health in raised if not _waits_for_plan(health)]
    robots = defaultdict[tuple[Level, str, str], list[str]](list)
    for robot, health in raised:
        level = min(health.level, Level.ERROR)
        robots[level, _title(robot, health), _text(health)].append(robot)
    return [
        {"level": level.name.lower(), "title": _subject(names) + title, "text": text}
        for (level, title, text), names in sorted(robots.items(), key=lambda each: -each[0][0])
    ]


def _waits_for_plan(health: Health) -> bool:
    if health.name == "patrol":
        return health.message.endswith((NO_SITE, NO_PLAN))
    return health.name == "risk" and not health.values


def _subject(robots: Iterable[str]) -> str:
    names = sorted(set(filter(None, robots)))
    return f"Robot{'s' * (len(names) > 1)} {listing(names)}" if names else ""


def _title(robot: str, health: Health) -> str:
    """What follows the robots' names. A status with no title here shows under its own name."""
    if robot:
        return "" if health.name == "patrol" else f": {health.name}"
    if health.name == "risk" and not health.values:
        return "No figures yet"
    if health.message == NO_PLAN:
        return "The patrol has not begun"
    return _TITLES.get(health.name, health.name[:1].upper() + health.name[1:])


def _text(health: Health) -> str:
    text = _FIGURES.sub(r"\1", health.message) if health.name == "risk" else health.message
    return text if len(text) <= _LONGEST_TEXT else text[: _LONGEST_TEXT - 1] + "…"
