from dataclasses import replace

import pytest

from patrol_adapt.cli.tick_warnings import tick_warnings
from patrol_adapt.evaluation.steady import evaluate
from patrol_adapt.formats.site_file import site_from_document
from support.small_sites import tour

LOOP = tour("abcd")


def square(side, attack_times):
    return site_from_document(
        {
            "waypoints": [
                {"name": name, "x": 0, "y": 0, "cost": 100, "attack_time": seconds}
                for name, seconds in zip("abcd", attack_times, strict=True)
            ],
            "edges": [{"from": a, "to": b, "time": side} for a, b in ("ab", "bc", "cd", "da")],
        }
    )


@pytest.mark.parametrize("long_attack", [60, 600, 7200, 86_400, 1e12])
@pytest.mark.parametrize("side", [11, 13.4])
def test_the_short_attacks_decide_the_tick(side, long_attack):
    site = square(side, [60, 60, 60, long_attack])
    assert site.tick <= 1
    assert evaluate(site, LOOP).protection == 100


def test_a_very_long_attack_counts_as_shorter_and_that_is_said():
    site = square(11, [60, 60, 60, 86_400])
    assert [site.attack_ticks(target) * site.tick for target in site.targets] == [60] * 3 + [10_000]
    [warning] = tick_warnings(site, LOOP)
    assert warning.startswith("Attacks of up to 86400 s count as 10000 s")


def test_a_loss_that_rounding_may_explain_names_the_tick():
    site = square(11, [60] * 4)
    assert "whole ticks of 10 s" in evaluate(replace(site, tick=10), LOOP).lost_targets["a"]
    assert "tick" not in evaluate(square(20, [60] * 4), LOOP).lost_targets["a"]


def test_even_slight_rounding_is_reported_where_it_costs_protection():
    site = replace(square(14.9, [59.9] * 4), tick=1)
    assert tick_warnings(site) == []
    [warning] = tick_warnings(site, LOOP)
    assert "With `tick: 0.1` in the site, this patrol's protection is 100.00" in warning
