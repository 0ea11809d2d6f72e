"""JSON to plain lists, mappings and scalars, without what `json.loads` lets slip."""

import json
import re
import reprlib
from collections import Counter

import numpy as np

from patrol_adapt.formats.text import MAX_NESTING, MAX_VALUES
from patrol_adapt.model.errors import InputError

_ESCAPE = re.compile(r"\\.", re.DOTALL)


def parse_json(text: str) -> object:
    _check_size(text)
    try:
        return json.loads(text, object_pairs_hook=_mapping)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: not valid JSON: {error.msg}") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("not valid JSON: a number has thousands of digits") from None


def _check_size(text: str) -> None:
    characters = np.frombuffer(_ESCAPE.sub("", text).encode(errors="replace"), np.uint8)
    quoted = np.logical_xor.accumulate(characters == ord('"'))
    bare = characters[~quoted]
    opens = (bare == ord("[")) | (bare == ord("{"))
    closes = (bare == ord("]")) | (bare == ord("}"))
    steps = (opens.view(np.int8) - closes.view(np.int8))[opens | closes]
    if np.cumsum(steps, dtype=np.int32).max(initial=0) > MAX_NESTING:
        raise InputError(f"nesting is past the limit of {MAX_NESTING} levels")
    if np.count_nonzero(opens | (bare == ord(","))) > MAX_VALUES:
        raise InputError(f"the file is past the limit of {MAX_VALUES:,} values; split it")


def _mapping(pairs: list[tuple[str, object]]) -> dict[str, object]:
    mapping = dict(pairs)
    if len(mapping) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise InputError(f"duplicate key {key!r} in the object {reprlib.repr(mapping)}")
    return mapping
