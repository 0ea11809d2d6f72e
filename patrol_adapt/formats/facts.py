"""The kinds of patrol_msgs/Fact, and how records are read from and written as them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from patrol_adapt.formats.messages import Message, seconds_from_stamp
from patrol_adapt.model.errors import InputError, require_non_negative
from patrol_adapt.model.site import EdgeKey
from patrol_adapt.runtime.records import DEFAULT_VISIT_DISTANCE, ClosedEntry, RobotFacts, SiteFacts

# How many names and numbers each kind has at least.
_SHAPES = {
    "closed": (2, 0),
    "opened": (2, 1),
    "visit_distance": (0, 1),
    "closure": (2, 1),
    "closed_entry": (2, 2),
}


class Fact(NamedTuple):
    """As patrol_msgs/Fact."""

    kind: str
    names: Sequence[str] = ()
    numbers: Sequence[float] = ()

    @property
    def edge(self) -> EdgeKey:
        return self.names[0], self.names[1]


def listed_facts(record: SiteFacts | RobotFacts) -> Iterator[Fact]:
    """The record's content, as a message carries it."""
    if isinstance(record, SiteFacts):
        yield from (Fact("closed", edge) for edge in sorted(record.closed))
        yield from (Fact("opened", edge, [number]) for edge, number in record.opened.items())
    else:
        yield Fact("visit_distance", numbers=[record.visit_distance])
        yield from (Fact("closure", edge, [number]) for edge, number in record.closures.items())
        yield from (Fact("closed_entry", entry.edge, entry[1:]) for entry in record.closed_entries)


def site_facts_from_message(message: Message) -> SiteFacts:
    facts = _by_kind(message)
    return SiteFacts(
        patrol_id=message.patrol_id,
        site_revision=message.site_revision,
        stamp=seconds_from_stamp(message.header.stamp),
        closed=frozenset(fact.edge for fact in facts["closed"]),
        opened={fact.edge: int(fact.numbers[0]) for fact in facts["opened"]},
    )


def robot_facts_from_message(message: Message) -> RobotFacts:
    facts = _by_kind(message)
    distances = [fact.numbers[0] for fact in facts["visit_distance"]]
    return RobotFacts(
        robot=message.robot,
        run_id=message.run_id,
        patrol_id=message.patrol_id,
        site_revision=message.site_revision,
        stamp=seconds_from_stamp(message.header.stamp),
        visit_distance=min(distances, default=DEFAULT_VISIT_DISTANCE),
        closures={fact.edge: int(fact.numbers[0]) for fact in facts["closure"]},
        closed_entries=tuple(
            ClosedEntry(fact.edge, int(fact.numbers[0]), fact.numbers[1])
            for fact in facts["closed_entry"]
        ),
    )


def _by_kind(message: Message) -> defaultdict[str, list[Fact]]:
    facts = defaultdict[str, list[Fact]](list)
    for fact in message.facts:
        if fact.kind not in _SHAPES:
            continue  # from a later release
        names, numbers = _SHAPES[fact.kind]
        if len(fact.names) < names or len(fact.numbers) < numbers:
            raise InputError(f"a fact {fact.kind!r} needs {names} names and {numbers} numbers")
        for number in fact.numbers[:numbers]:
            require_non_negative(number, f"a number of the fact {fact.kind!r}")
        facts[fact.kind].append(Fact(fact.kind, list(fact.names), list(map(float, fact.numbers))))
    return facts
