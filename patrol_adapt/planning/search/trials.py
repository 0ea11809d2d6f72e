"""A batch of strategies under gradient descent: softmax, softened maximum, noise and Adam."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
import torch
from numpy.typing import NDArray

from patrol_adapt.evaluation.moves import Indices, Reals
from patrol_adapt.planning.problem.layout import Chances
from patrol_adapt.planning.tuning import TUNING

SoftPeaks = Callable[[Chances, float], tuple[Chances, Chances]]  # at a temperature, and gradients

_LOWEST_LOGIT = -20.0  # below a row's highest; lower ones would take too long to come back
_NO_MOVE = -1e9  # the logit of a row's padding
_TRACE = 1e-6  # a chance that gets a move its gradient, and harms nothing
_MOST_USED_PER_STATE = 4  # with more, sweeping whole tiles of moves is as quick


@dataclass(frozen=True)
class Pace:
    """The settings of one step."""

    learning_rate: float
    temperature: float  # how far below the worst steal others still matter; share of the top cost
    noise: float  # added to the gradient, relative to its size


class Trials:
    """Adam is written out: torch's own cannot drop trials, and takes seconds to import.

    So is the softmax's gradient, since autograd takes longer than a small site's whole sweep.
    """

    def __init__(
        self, origins: Indices, logits: Reals, rng: np.random.Generator, *, skips_unused: bool
    ) -> None:
        """`logits` has a row per trial and a column per move, and `origins` each move's state."""
        self._rng = np.random.default_rng(rng.integers(2**63))
        # Each move's place in a matrix with a row per state, padded to the widest.
        columns = np.arange(len(origins)) - np.searchsorted(origins, origins)
        shape = int(origins[-1]) + 1, int(columns.max()) + 1
        self._slots = torch.from_numpy(origins * shape[1] + columns)
        self._lowest = torch.full((shape[0] * shape[1],), _NO_MOVE)
        self._lowest[self._slots] = _LOWEST_LOGIT
        # Padding reads the first move's gradient, which its chance of 0 then cancels.
        self._moves = torch.zeros(len(self._lowest), dtype=torch.long)
        self._moves[self._slots] = torch.arange(len(self._slots))
        padded = self._lowest.repeat(len(logits), 1)
        padded[:, self._slots] = torch.from_numpy(logits).float()
        self._lowest = self._lowest.view(shape)
        self._logits = padded.view(-1, *shape)
        self._mean = torch.zeros_like(self._logits)
        self._scale = torch.zeros_like(self._logits)
        self._noise: torch.Tensor | None = None
        self._steps = 0
        self._skips_unused = skips_unused
        self._unused: torch.Tensor | None = None  # added to the logits
        self.losses = np.zeros(len(logits), dtype=np.float32)
        self.best_peaks = np.full(len(logits), np.inf, dtype=np.float32)
        self.best_chances: Chances = np.zeros(logits.shape, dtype=np.float32)

    def __len__(self) -> int:
        return len(self._logits)

    def step(self, soft_peaks: SoftPeaks, pace: Pace) -> None:
        """One step of gradient descent for every trial."""
        rows, swept = self._rows()
        self.losses, by_move = soft_peaks(self._by_move(swept).numpy(), pace.temperature)
        gradient = torch.from_numpy(by_move).gather(1, self._moves.expand(len(rows), -1))
        gradient = gradient.view_as(rows).mul_(rows)
        gradient.addcmul_(rows, gradient.sum(2, keepdim=True), value=-1)
        if pace.noise:
            size = gradient.abs().mean((1, 2), keepdim=True)
            gradient.addcmul_(self._drawn_noise(), size, value=pace.noise)
        self._descend(gradient, rows, pace.learning_rate)

    def check(
        self, measure: Callable[[Chances], Chances], threshold: float, below: float = np.inf
    ) -> None:
        """Measures each trial as it would be written out, and keeps it if it is its best yet."""
        self._logits.sub_(self._logits.amax(2, keepdim=True)).clamp_(min=self._lowest)
        rows = self._logits.softmax(2)
        rows *= rows >= rows.amax(2, keepdim=True).clamp_(max=threshold)
        chances = self._by_move(rows / rows.sum(2, keepdim=True)).numpy()
        peaks = measure(chances)
        better = peaks < np.minimum(self.best_peaks, below)
        self.best_peaks[better], self.best_chances[better] = peaks[better], chances[better]

    def keep(self, chosen: NDArray[np.intp]) -> None:
        """Drop all trials but these."""
        self._logits, self._mean = self._logits[chosen], self._mean[chosen]
        self._scale, self.losses = self._scale[chosen], self.losses[chosen]
        self._unused = None if self._unused is None else self._unused[chosen]
        self.best_peaks, self.best_chances = self.best_peaks[chosen], self.best_chances[chosen]

    def _rows(self) -> tuple[torch.Tensor, torch.Tensor]:
        """The chances, and those to sweep in their place."""
        if self._skips_unused and self._steps % TUNING.review_every == 0:
            self._review()
        used = (self._logits if self._unused is None else self._logits + self._unused).softmax(2)
        if self._unused is None or self._steps % TUNING.review_every:
            return used, used
        return self._logits.softmax(2), used.add_(_TRACE)

    def _drawn_noise(self) -> torch.Tensor:
        """A random stretch of one long draw, as drawing anew would take a tenth of the step."""
        count = self._logits.numel()
        if self._noise is None:
            self._noise = torch.from_numpy(self._rng.random(2 * count, np.float32) * 2 - 1)
        first = int(self._rng.integers(count))
        return self._noise[first : first + count].view_as(self._logits)

    def _review(self) -> None:
        """Chooses the moves to leave out until the next review, once most can be."""
        self._logits.sub_(self._logits.amax(2, keepdim=True))
        is_unused = self._logits < math.log(TUNING.least_chance)
        self._unused = None
        if (~is_unused).sum() < _MOST_USED_PER_STATE * is_unused[:, :, 0].numel():
            self._logits.clamp_(min=self._lowest / 2)  # as they climb only with the reviews
            self._unused = is_unused * _NO_MOVE

    def _descend(self, gradient: torch.Tensor, rows: torch.Tensor, rate: float) -> None:
        """Adam with Nesterov's momentum, scaled so that each chance moves by about as much.

        With one rate for all logits, a move that was cut would take too long to come back.
        """
        self._steps += 1
        ahead = self._mean.lerp_(gradient, 1 - TUNING.momentum).lerp(gradient, 1 - TUNING.momentum)
        self._scale.lerp_(gradient.square_(), 1 - TUNING.scale_memory)
        unbiased = (1 - TUNING.scale_memory**self._steps) ** 0.5 / (
            1 - TUNING.momentum ** (self._steps + 1)
        )
        stride = rate * TUNING.usual_chance
        inertia = rows.add(10 * TUNING.least_chance).clamp_(min=stride / TUNING.highest_rate)
        divisor = self._scale.sqrt().add_(1e-12).mul_(inertia)
        self._logits.addcdiv_(ahead, divisor, value=-stride * unbiased)

    def _by_move(self, rows: torch.Tensor) -> torch.Tensor:
        return rows.flatten(1).gather(1, self._slots.expand(len(rows), -1))


@contextmanager
def lean_torch() -> Iterator[None]:
    """The kernels use the cores; torch's own threads would only spin beside them."""
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    try:
        yield
    finally:
        torch.set_flush_denormal(False)
        torch.set_num_threads(threads)
