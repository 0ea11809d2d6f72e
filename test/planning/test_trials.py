import numpy as np
import pytest
import torch

from benchmarks.common import example, uniform_layout
from patrol_adapt.planning.search.steady_loss import SteadyLoss
from patrol_adapt.planning.search.trials import Pace, Trials
from support.answers import budget_of


def test_a_step_moves_each_logit_against_autograds_gradient():
    site, rng = example("gallery"), np.random.default_rng(0)
    layout = uniform_layout(site, 2)
    loss, origins = SteadyLoss(layout, budget_of(site, 1)), layout.moves.origins
    start, seen = rng.normal(size=(3, len(origins))), []

    def soft_peaks(chances, temperature):
        seen.append(chances.copy())
        return loss.soft_peaks(chances, temperature)

    trials = Trials(origins, start, rng, skips_unused=False)
    for _ in range(2):
        trials.step(soft_peaks, Pace(1e-3, 0.05, 0.0))

    logits = torch.tensor(start).float().requires_grad_()
    totals = torch.zeros(3, len(layout.states)).index_add(1, torch.tensor(origins), logits.exp())
    chances = logits.exp() / totals[:, origins]
    chances.backward(torch.from_numpy(loss.soft_peaks(seen[0], 0.05)[1]))
    assert seen[0] == pytest.approx(chances.detach().numpy(), abs=1e-6)
    # Within a row, a move with a rising gradient loses against every one with a falling gradient.
    gradient, moved = logits.grad.numpy(), np.log(seen[1] / seen[0])
    for trial, state in np.ndindex(3, len(layout.states)):
        slopes, own = gradient[trial, origins == state], moved[trial, origins == state]
        assert own[slopes > 1e-6].max(initial=-1) < own[slopes < -1e-6].min(initial=1)
