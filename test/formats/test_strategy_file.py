import pytest

from patrol_adapt.formats.site_file import load_site
from patrol_adapt.formats.strategy_file import (
    load_patrol,
    save_patrol,
)
from patrol_adapt.model.strategy import State
from support.map_samples import V1, refusal, written

THERE = '{"from": ["gate", 0], "to": ["vault", 0], "p": 1}'
BACK = '{"from": ["vault", 0], "to": ["gate", 0], "p": 1.0}'
MOVES = f'"moves": [{THERE}, {BACK}]'
STRATEGY = f'{{"version": 1, {MOVES}}}'


@pytest.mark.parametrize("name", ["strategy.json", "fleet.json"])
def test_round_trips(name, tmp_path):
    patrol = load_patrol(V1 / name)
    save_patrol(patrol, tmp_path / name)
    assert load_patrol(tmp_path / name) == patrol


def test_a_whole_number_may_stand_for_a_name(tmp_path):
    assert State("7", 0) in load_patrol(written(tmp_path, STRATEGY.replace('"gate"', "7"))).rows


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("1.0", "0.9", "the moves from ('vault', 0) sum to 0.9, not 1"),
        ("1.0", "NaN", "moves entry 2: p must be a finite number"),
        ("1.0", "true", "p must be a number"),
        (BACK, THERE, "moves entry 2: duplicate move"),
        (f", {BACK}", "", "('vault', 0) is a dead end"),
        ("gate", "porch", "is the strategy for another site?"),
        ('["gate", 0]', '"gate"', "a waypoint and a memory element"),
        ('["gate", 0]', '["gate", 0.5]', "whole number"),
        ('["gate", 0]', '["gate", -1]', "memory element must be in 0.."),
        ('"gate"', '"\\ud800"', "control characters"),
        ('"moves"', '"move"', "did you mean 'moves'?"),
        ('"version": 1', '"version": 3', "version 3 is newer"),
        ('"version": 1', '"robots": {}', "not both"),
        (MOVES, '"robots": {"r1": {"moves": []}}', "robot 'r1': the strategy has no moves"),
        (STRATEGY, "waypoints: []", "this is a site file"),
    ],
)
def test_refusals_name_the_file_and_the_cause(old, new, cause, tmp_path):
    path = written(tmp_path, STRATEGY.replace(old, new))
    message = refusal(load_patrol, path, load_site(V1 / "site.yaml"))
    assert message.startswith(f"{path}: ")
    assert cause in message


@pytest.mark.parametrize("has_site", [True, False])
def test_a_mistyped_origin_is_named_rather_than_the_sum_it_upsets(has_site, tmp_path):
    half = THERE.replace('"p": 1', '"p": 0.5')
    moves = ", ".join([half, half.replace("gate", "gaet"), BACK])
    path = written(tmp_path, f'{{"moves": [{moves}]}}')
    message = refusal(load_patrol, path, load_site(V1 / "site.yaml") if has_site else None)
    assert ("no waypoint 'gaet'; did you mean 'gate'" if has_site else "('gaet', 0), so") in message
