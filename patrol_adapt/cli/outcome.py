"""What a command hands back to be printed."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Outcome:
    summary: str  # for people
    data: Mapping[str, object]  # for --json
    exit_code: int = 0
