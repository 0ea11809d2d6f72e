from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

class Interrupt:
    def trigger(self) -> None: ...

class Chain:
    def __init__(
        self,
        states: int,
        horizon: int,
        waypoints: ArrayLike,
        origins: ArrayLike,
        destinations: ArrayLike,
        ticks: ArrayLike,
        /,
    ) -> None: ...
    def reachable(self, starts: ArrayLike, /) -> NDArray[np.int32]: ...
    def group_choices(self, choices: ArrayLike, /) -> None: ...

class Target:
    def __init__(
        self, waypoint: int, attack_ticks: int, detection: float, cost: float, /
    ) -> None: ...

class Past:
    def __init__(
        self,
        chain: Chain,
        chances: ArrayLike,
        opening_states: ArrayLike,
        opening_ticks: ArrayLike,
        entries: ArrayLike,
        /,
    ) -> None: ...
    def add_spell(
        self,
        chain: Chain,
        chances: ArrayLike,
        opening_states: ArrayLike,
        opening_ticks: ArrayLike,
        ended: int,
        /,
    ) -> None: ...

class Objective:
    def __init__(
        self,
        chain: Chain,
        targets: Sequence[Target],
        past: Past | None,
        margins: ArrayLike | None,
        isa: str,
        threads: int,
        wanted_blocks: int,
        /,
    ) -> None: ...
    def draw_from(self, moves: int, sources: ArrayLike, shares: ArrayLike, /) -> None: ...
    def opening_of_move(self) -> list[int]: ...
    def steals(self, chances: ArrayLike, /) -> NDArray[np.float32]: ...
    def pull_back(self, chances: ArrayLike, cotangents: ArrayLike, /) -> NDArray[np.float32]: ...
    def peaks(self, chances: ArrayLike, leads: Sequence[int], /) -> NDArray[np.float32]: ...
    def soft_peaks(
        self,
        chances: ArrayLike,
        temperature: float,
        threshold: float,
        leads: Sequence[int],
        /,
    ) -> tuple[NDArray[np.float32], NDArray[np.float32]]: ...

class SwitchObjective:
    def __init__(
        self,
        before: Chain,
        after: Chain,
        opening_states: ArrayLike,
        opening_ticks: ArrayLike,
        targets: Sequence[Target],
        isa: str,
        threads: int,
        /,
    ) -> None: ...
    def soft_peak(
        self,
        before: ArrayLike,
        after: ArrayLike,
        opening_weights: ArrayLike,
        leads: Sequence[int],
        temperature: float,
        /,
    ) -> tuple[float, NDArray[np.float32], NDArray[np.float32], NDArray[np.float32]]: ...

def worst_misses(
    chains: Sequence[Chain],
    chances: Sequence[ArrayLike | None],
    opening_states: ArrayLike,
    opening_ticks: ArrayLike,
    changes: ArrayLike,
    targets: Sequence[Target],
    isa: str,
    threads: int,
    /,
) -> tuple[NDArray[np.float64], NDArray[np.int32]]: ...
def heed(interrupt: Interrupt | None, /) -> None: ...
def instruction_sets() -> list[str]: ...
