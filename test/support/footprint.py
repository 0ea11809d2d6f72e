"""How much an object holds on to."""

import gc
from types import BuiltinFunctionType, FunctionType, MethodType, ModuleType

_SHARED = type, ModuleType, FunctionType, MethodType, BuiltinFunctionType


def footprint(root, without=()):
    """The number of references among all that it leads to, but for code and those types."""
    seen, frontier, references = {id(root): root}, [root], 0
    while frontier:
        for part in gc.get_referents(frontier.pop()):
            references += 1
            if id(part) not in seen and not isinstance(part, (*_SHARED, *without)):
                seen[id(part)] = part
                frontier.append(part)
    return references
