"""The optimiser of Brázdil et al. (UAI 2022) with its published settings, on our evaluator."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import torch

from benchmarks.common import objective_of
from patrol_adapt import api
from patrol_adapt.evaluation import _kernels
from patrol_adapt.evaluation.steady import completed
from patrol_adapt.planning.problem.layout import Chances, Layout
from patrol_adapt.planning.tuning import TUNING

# Its settings for the downtown graph.
_LEARNING_RATE = 0.07
_WINDOW = 0.025  # share of the highest cost
_POWER = 3
# The paper gives no figures for these two.
_FIRST_NOISE = 0.1  # relative to the gradient's size; it falls with the square root of the step
_REVIVED = 1e-4  # the chance that a cut move gets, so that it has a logarithm


class Steals(torch.autograd.Function):
    """By trial, opening and target."""

    @staticmethod
    def forward(ctx: Any, chances: torch.Tensor, objective: _kernels.Objective) -> torch.Tensor:
        ctx.objective, ctx.chances = objective, chances.detach().numpy()
        return torch.from_numpy(objective.steals(ctx.chances))

    @staticmethod
    def backward(ctx: Any, *outer: torch.Tensor) -> tuple[torch.Tensor, None]:
        return torch.from_numpy(ctx.objective.pull_back(ctx.chances, outer[0].numpy())), None


def optimise(
    layout: Layout, starts: Sequence[Chances], marks: Sequence[int], seed: int
) -> Iterator[api.Strategy]:
    """The best strategy of all trials so far, after each marked number of steps."""
    objective, generator = objective_of(layout, threads=2), torch.Generator().manual_seed(seed)
    origins = torch.from_numpy(layout.moves.origins)
    logits = torch.from_numpy(np.stack(starts)).clamp(min=_REVIVED).log().requires_grad_()
    adam = torch.optim.Adam([logits], lr=_LEARNING_RATE)
    best, best_peak = starts[0], np.inf

    def normalised(weights: torch.Tensor) -> torch.Tensor:
        totals = weights.new_zeros(len(weights), len(layout.states)).index_add(1, origins, weights)
        return weights / totals[:, origins]

    for step in range(max(marks) + 1):
        chances = normalised(logits.exp())
        written = normalised(chances.detach() * (chances >= TUNING.least_chance)).numpy()
        peaks = objective.peaks(written)
        if peaks.min() < best_peak:
            best, best_peak = written[peaks.argmin()], peaks.min()
        if step in marks:
            yield completed(layout.site, api.Strategy(layout.rows(best)), tuple(layout.states))
        steals = Steals.apply(chances, objective)  # type: ignore[no-untyped-call]
        worst = steals.detach().amax((1, 2), keepdim=True)
        loss = (1 + (steals - worst) / _WINDOW).clamp(min=0).pow(_POWER).sum()
        (gradient,) = torch.autograd.grad(loss, logits)
        noise = torch.randn(gradient.shape, generator=generator) * gradient.std(1, keepdim=True)
        logits.grad = gradient + noise * _FIRST_NOISE / (1 + step) ** 0.5
        adam.step()
