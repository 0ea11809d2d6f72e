from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

_Floats = NDArray[np.float32]

SHORT_PHASE: int  # ticks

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
        self,
        views: Sequence[tuple[int, float]],
        attack_ticks: int,
        cost: float,
        is_demand: bool = False,
    ) -> None: ...

class Objective:
    def __init__(
        self,
        chain: Chain,
        targets: Sequence[Target],
        isa: str,
        threads: int,
        wanted_blocks: int,
        /,
    ) -> None: ...
    def draw_from(self, moves: int, sources: ArrayLike, shares: ArrayLike, /) -> None: ...
    def opening_of_move(self) -> list[int]: ...
    def steals(self, chances: ArrayLike, /) -> NDArray[np.float32]: ...
    def pull_back(self, chances: ArrayLike, cotangents: ArrayLike, /) -> NDArray[np.float32]: ...
    def peaks(self, chances: ArrayLike, /) -> NDArray[np.float32]: ...
    def soft_peaks(
        self,
        chances: ArrayLike,
        temperature: float,
        threshold: float,
        /,
    ) -> tuple[NDArray[np.float32], NDArray[np.float32]]: ...

class SwitchObjective:
    def __init__(
        self,
        before: Chain,
        before_openings: ArrayLike,
        after: Chain,
        after_openings: ArrayLike,
        targets: Sequence[Target],
        is_before_fixed: bool,
        isa: str,
        threads: int,
        wanted_blocks: int,
        /,
    ) -> None: ...
    def soft_peak(
        self,
        before: ArrayLike,
        before_weights: ArrayLike,
        after: ArrayLike,
        after_weights: ArrayLike,
        leads: Sequence[int],
        temperature: float,
        /,
    ) -> tuple[float, _Floats, _Floats, _Floats, _Floats]: ...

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
