"""Joins sites and plans with the facts that complete them, which come on topics of their own."""

from collections import deque
from collections.abc import Callable
from typing import Generic, TypeVar

from patrol_adapt.formats import facts, messages
from patrol_adapt.formats.messages import Message
from patrol_adapt.runtime.records import PlanRecord, SiteRevision

Record = TypeVar("Record", SiteRevision, PlanRecord)

_MOST_KEPT = 16  # of each kind; two topics drift apart by a message or two


class Pairing(Generic[Record]):
    """Holds back a message that says it has facts until they are there.

    Without its delays a site would understate the risk. Both methods raise InputError to refuse.
    """

    def __init__(
        self,
        read: Callable[[Message], Record],
        needs_facts: Callable[[Message], bool],
        belong_together: Callable[[Record, Message], bool],
        complete: Callable[[Record, Message], Record],
    ) -> None:
        self._read: Callable[[Message], Record] = read
        self._needs_facts = needs_facts
        self._belong_together: Callable[[Record, Message], bool] = belong_together
        self._complete: Callable[[Record, Message], Record] = complete
        self._facts: deque[Message] = deque(maxlen=_MOST_KEPT)
        self._held: deque[Record] = deque(maxlen=_MOST_KEPT)

    @property
    def is_waiting(self) -> bool:
        """Whether a message is held back."""
        return bool(self._held)

    def take(self, message: Message, record: Record | None = None) -> Record | None:
        """The whole record, unless its facts have yet to come. Give `record` if it is read."""
        record = record or self._read(message)
        if self._needs_facts(message):
            self._held.append(record)
            return self._release()
        self._held.clear()
        return record

    def take_facts(self, message: Message) -> Record | None:
        """The record that waited for these, if any."""
        self._facts.append(message)
        return self._release()

    def _release(self) -> Record | None:
        for index, record in enumerate(self._held):
            for message in reversed(self._facts):
                if self._belong_together(record, message):
                    for _ in range(index + 1):  # the facts of older ones will not come any more
                        self._held.popleft()
                    return self._complete(record, message)
        return None


def site_pairing() -> Pairing[SiteRevision]:
    """For patrol/site and patrol/site_facts."""
    return Pairing(
        messages.site_from_message,
        lambda message: message.cause.endswith(messages.SITE_HAS_FACTS),
        lambda site, its: (site.patrol_id, site.revision) == (its.patrol_id, its.site_revision),
        facts.completed_site,
    )


def plan_pairing() -> Pairing[PlanRecord]:
    """For patrol/plan and patrol/plan_facts."""
    return Pairing(
        messages.plan_from_message,
        lambda message: message.header.frame_id == messages.PLAN_HAS_FACTS,
        lambda plan, its: (plan.patrol_id, plan.plan_id) == (its.patrol_id, its.plan_id),
        facts.completed_plan,
    )
