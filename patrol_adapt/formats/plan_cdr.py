"""The strategies in a serialised patrol_msgs/Plan, which is in little-endian CDR.

A large site's plan has thousands of moves. Rclpy makes an object of each, which takes several times
as long as this does, while a robot waits. All the other fields are left to rclpy.
"""

import struct

from patrol_adapt.evaluation import _kernels
from patrol_adapt.formats.messages import fleet_of, twice_listed
from patrol_adapt.formats.remembering import remembering
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.strategy import Fleet, State, Strategy

_LITTLE_ENDIAN = b"\x00\x01"
_PREAMBLE = 4  # bytes that name the encoding; alignment counts from their end
_NO_STRATEGIES = bytes(8)  # a count of 0, and the padding before the next field
_COUNT = struct.Struct("<I")
_CHANCE = struct.Struct("<d")


def is_plain_cdr(data: bytes) -> bool:
    """Whether the message is in the encoding that this module knows."""
    return data.startswith(_LITTLE_ENDIAN)


def with_fleet(bare: bytes, fleet: Fleet) -> bytes:
    """A serialised plan that has no strategies, with these."""
    field = bytearray(_COUNT.pack(len(fleet)))
    for robot, strategy in fleet.items():
        before_chances, rest = serialised_moves(strategy)
        field += _text(robot) + before_chances
        field += bytes(-len(field) % 8) + rest
    start = _PREAMBLE + _strategies_offset(bare[_PREAMBLE:])
    return bare[:start] + (field if fleet else _NO_STRATEGIES) + bare[start + 8 :]


@remembering
def serialised_moves(strategy: Strategy) -> tuple[bytes, bytes]:
    """Up to the first chance, and from there on. The padding between depends on what precedes."""
    states = {state: _text(state.waypoint) + _COUNT.pack(state.memory) for state in strategy.states}
    ends, chances = zip(
        *((states[origin] + states[to], _CHANCE.pack(p)) for origin, to, p in strategy.moves()),
        strict=True,
    )
    rest = (both + bytes(len(both) % 8) + p for both, p in zip(ends[1:], chances[1:], strict=True))
    return _COUNT.pack(len(ends)) + ends[0], chances[0] + b"".join(rest)


def without_fleet(data: bytes) -> tuple[bytes, Fleet]:
    """The serialised plan with no strategies, and those that it had. Raises InputError."""
    body, parts = data[_PREAMBLE:], []
    try:
        start = _strategies_offset(body)
        at = start + 4
        for _ in range(_COUNT.unpack_from(body, start)[0]):
            robot, at = _read_text(body, at)
            rows, at, repeated = _kernels.read_moves(body, at, State)
            if repeated:
                raise twice_listed(*repeated)
            parts.append((robot, Strategy(rows)))
    except (struct.error, IndexError, UnicodeDecodeError):
        raise InputError("the plan's strategies are damaged") from None
    return data[: _PREAMBLE + start] + _NO_STRATEGIES + body[at + at % 8 :], fleet_of(parts)


def _strategies_offset(body: bytes) -> int:
    at = 8  # the stamp
    for _ in "frame_id", "patrol_id":
        at = _read_text(body, at)[1]
    return at + at % 8 + 4 * 8  # id, site_revision, role with its padding, and kappa


def _text(text: str) -> bytes:
    """Its length, which counts a closing zero, and then itself, padded to whole words."""
    data = text.encode() + b"\0"
    return _COUNT.pack(len(data)) + data + bytes(-len(data) % 4)


def _read_text(body: bytes, at: int) -> tuple[str, int]:
    (length,) = _COUNT.unpack_from(body, at)
    return body[at + 4 : at + 3 + length].decode(), at + 4 + length + -length % 4
