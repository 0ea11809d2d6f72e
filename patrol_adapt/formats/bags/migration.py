"""Turns the messages of release 0.1 into today's records.

Its Site, Plan and RobotState lack today's last fields. From its second format on, those came as
Facts on topics of their own, each sent just before the message that it completes.
"""

from collections import deque
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from patrol_adapt.formats import messages
from patrol_adapt.formats.bags import facts
from patrol_adapt.formats.bags.definitions import PACKAGE, plain_message
from patrol_adapt.formats.messages import Message
from patrol_adapt.runtime.records import Duty, Record

FACTS_TYPE = f"{PACKAGE}/Facts"

_SITE, _PLAN, _STATE = (f"{PACKAGE}/{name}" for name in ("Site", "Plan", "RobotState"))
_SITE_HAS_FACTS = " (see site_facts)"  # ended the cause
_PLAN_HAS_FACTS = "see plan_facts"  # was the frame
_MOST_KEPT = 16  # two topics drift apart by a message or two


class Migration:
    """Each method returns the records that are whole by now, or raises InputError."""

    def __init__(self) -> None:
        self._sites = _Pairing(facts.completed_site)
        self._plans = _Pairing(facts.completed_plan)
        self._robots: dict[tuple[str, str], dict[str, Any]] = {}  # fields, by robot and run

    @property
    def warnings(self) -> list[str]:
        return [
            f"A {what} is left out: the release that recorded it sent its {details} on "
            f"patrol/{what}_facts, and the bag lacks those."
            for what, details, pairing in (
                ("site", "delays and other details", self._sites),
                ("plan", "timetables", self._plans),
            )
            if pairing.held
        ]

    @staticmethod
    def applies_to(kind: str, message: Message) -> bool:
        if kind == _PLAN:
            return not all(hasattr(part, "timetable") for part in message.strategies)
        return kind in (_SITE, _STATE) and not hasattr(
            message, "delays" if kind == _SITE else "duty"
        )

    def take(self, kind: str, message: Message) -> list[Record]:
        message = plain_message(kind, vars(message))
        if kind == _STATE:
            report = messages.report_from_message(message)
            return [replace(report, **self._robots.get((report.robot, report.run_id), {}))]
        if kind == _PLAN:
            plan, has_facts = messages.plan_from_message(message), message.header.frame_id
            return self._plans.take(
                (plan.patrol_id, plan.plan_id), plan, has_facts == _PLAN_HAS_FACTS
            )
        has_facts = message.cause.endswith(_SITE_HAS_FACTS)
        message.cause = message.cause.removesuffix(_SITE_HAS_FACTS)
        site = messages.site_from_message(message)
        return self._sites.take((site.patrol_id, site.revision), site, has_facts)

    def take_facts(self, message: Message) -> list[Record]:
        if message.robot:
            fields = facts.report_fields(message)
            is_charging = fields["battery"] and fields["battery"].charger
            duty = Duty.CHARGING if is_charging else Duty.ON_PATROL
            self._robots[message.robot, message.run_id] = {**fields, "duty": duty}
            return []
        if message.plan_id:
            return self._plans.take_facts((message.patrol_id, message.plan_id), message)
        sites = self._sites.take_facts((message.patrol_id, message.site_revision), message)
        return [facts.agenda(message), *sites]


class _Pairing:
    """Holds a record back until its facts are there, since it could understate the risk."""

    def __init__(self, complete: Callable[[Any, Message], Record]) -> None:
        self.held: deque[tuple[object, Record]] = deque(maxlen=_MOST_KEPT)
        self._facts: deque[tuple[object, Message]] = deque(maxlen=_MOST_KEPT)
        self._complete = complete

    def take(self, key: object, record: Record, has_facts: bool) -> list[Record]:
        if not has_facts:
            self.held.clear()
            return [record]
        self.held.append((key, record))
        return self._release()

    def take_facts(self, key: object, message: Message) -> list[Record]:
        self._facts.append((key, message))
        return self._release()

    def _release(self) -> list[Record]:
        known = dict(self._facts)
        for index, (key, record) in enumerate(self.held):
            if key in known:
                for _ in range(index + 1):  # the facts of older ones will not come any more
                    self.held.popleft()
                return [self._complete(record, known[key])]
        return []
