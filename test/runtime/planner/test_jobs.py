from concurrent.futures import CancelledError, ThreadPoolExecutor
from dataclasses import replace
from uuid import uuid4

import pytest

from benchmarks.common import objective_of, uniform_layout
from patrol_adapt.evaluation.steady import evaluate
from patrol_adapt.model.site import Edge, Site, Waypoint
from patrol_adapt.model.strategy import State, Strategy
from patrol_adapt.runtime.planner.jobs import Work

A, B = State("a", 0), State("b", 0)
SITE = Site(
    "pair",
    (Waypoint("a", 0, 0, 10, 4, 0.5), Waypoint("b", 1, 0, 10, 4)),
    (Edge("a", "b", 1), Edge("b", "a", 1)),
)


def exposure():
    unseen = replace(SITE, name=uuid4().hex)  # as results are cached
    return evaluate(unseen, Strategy({A: {B: 1}, B: {A: 1}})).exposure


def step():
    layout = uniform_layout(SITE, 1)
    return objective_of(layout, threads=2).peaks(layout.start[None]).item()


@pytest.mark.parametrize("sweep", [exposure, step])
def test_cancelling_ends_the_jobs_own_sweeps_and_no_others(sweep):
    expected = sweep()

    def work(own):
        assert sweep() == expected
        own.cancel()
        with ThreadPoolExecutor(1) as other:
            assert other.submit(sweep).result() == expected
        sweep()

    control = Work(work, SITE, 1.0)
    with pytest.raises(CancelledError):
        control()
    assert control.cancelled
    assert sweep() == expected
