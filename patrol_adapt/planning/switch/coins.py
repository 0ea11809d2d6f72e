"""The chances of going over to a new patrol at each move that are worth trying."""

import math


def coins(slowest: float) -> list[float]:
    """Doubling from the slowest, below 1. Each is rounded up to two digits, for people to read."""
    chances = []
    while slowest < 1:
        unit = 10 ** (math.floor(math.log10(slowest)) - 1)
        chances.append(float(f"{math.ceil(slowest / unit) * unit:.2g}"))
        slowest *= 2
    return chances
