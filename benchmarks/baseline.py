"""Builds and calls the paper's evaluation, with the flags that build our kernels."""

import ctypes
import os
import shlex
import subprocess
import sysconfig
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from patrol_adapt.planning.problem.layout import Chances, Layout
from patrol_adapt.planning.problem.swept import horizon_of, swept

_HERE = Path(__file__).parent


class Baseline:
    def __init__(self, build_folder: Path) -> None:
        library = build_folder / "baseline.so"
        command = [
            *shlex.split(os.environ.get("CXX", "c++")),
            *shlex.split(sysconfig.get_config_var("CFLAGS")),
            *(_HERE.parent / "cpp_eval/compile_flags.txt").read_text().split(),
            *("-shared", "-fPIC", str(_HERE / "baseline.cpp"), "-o", str(library)),
        ]
        subprocess.run(command, check=True)
        self._search = ctypes.CDLL(str(library)).heap_search

    def evaluator(self, layout: Layout, chances: Chances) -> Callable[[], NDArray[np.float32]]:
        """A call gives the miss chances by target and move, for a site with fixed times."""
        site = layout.site
        (own,) = swept(layout, [(site, layout.moves)], horizon_of(site))
        moves = own.drives.moves
        misses = np.empty((len(site.targets), len(moves)), dtype=np.float32)
        arguments = [
            len(layout.states),
            np.array([site.index[state.waypoint] for state in layout.states], dtype=np.intc),
            len(moves),
            *(
                column.astype(np.intc)
                for column in (moves.origins, moves.destinations, moves.ticks)
            ),
            chances,
            len(site.targets),
            np.array([site.index[target.name] for target in site.targets], dtype=np.intc),
            np.array([site.attack_ticks(target) for target in site.targets], dtype=np.intc),
            np.array([target.detection for target in site.targets], dtype=np.float32),
            misses,
        ]

        def evaluate() -> NDArray[np.float32]:
            self._search(*(a.ctypes if isinstance(a, np.ndarray) else a for a in arguments))
            return misses

        return evaluate
