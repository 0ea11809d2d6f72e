import random

import pytest

from benchmarks.shared_floor import shared_floor
from patrol_adapt import api
from support.small_sites import random_site, random_strategy, randomly_changed, site_of, tour


def test_two_targets_that_can_each_be_saved_but_not_both_leave_half():
    site, slowed = (
        site_of([("a", "m", time), ("m", "b", time)], dict.fromkeys("ab", (100, 6)))
        for time in (1, 2)
    )
    old = tour("ambm")
    assert api.assess_switch(site, old, slowed, old).floor == 0
    assert shared_floor(site, old, slowed) == pytest.approx(50, abs=0.05)


@pytest.mark.parametrize("seed", range(20))
def test_no_switch_peaks_below_it(seed):
    rng = random.Random(seed)
    site = random_site(rng, may_have_views=False, size=5, longest_attack=14)
    old = api.plan(site, api.Settings(memory=2, steps=20, seed=seed))
    changed = randomly_changed(site, rng)
    planned = api.adapt(site, old, changed, api.Settings(steps=40, seed=seed))[0]
    drawn = api.assess_switch(site, old, changed, random_strategy(changed, rng), 0.5)
    peak = min(planned.switch.peak_exposure, drawn.peak_exposure)
    assert shared_floor(site, old, changed) <= peak + 1e-6
