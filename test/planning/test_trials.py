import numpy as np
import pytest
import torch

from benchmarks.common import example
from patrol_adapt.planning.annealing_run import cold_logits
from patrol_adapt.planning.layout import Layout
from patrol_adapt.planning.trials import THRESHOLD, Pace, Trials


def test_the_written_out_gradient_is_autograds(monkeypatch):
    site = example("gallery")
    layout, pace = Layout(site, dict.fromkeys(site.index, 2)), Pace(0.1, 0.05, 0.0)
    objective, start = layout.objective(1), cold_logits(layout, 3, np.random.default_rng(0))
    gradients = []
    monkeypatch.setattr(Trials, "_descend", lambda _, gradient, *rest: gradients.append(gradient))
    Trials(layout, objective, start, 0).step(pace)

    logits, origins = torch.tensor(start).float().requires_grad_(), layout.moves.origins
    totals = torch.zeros(3, len(layout.states)).index_add(1, torch.tensor(origins), logits.exp())
    chances = logits.exp() / totals[:, origins]
    _, slopes = objective.soft_peaks(chances.detach().numpy(), pace.temperature, THRESHOLD, ())
    chances.backward(torch.from_numpy(slopes))
    by_move = gradients[0].flatten(1)[:, layout.slots]
    assert by_move.numpy() == pytest.approx(logits.grad.numpy(), abs=1e-6)
