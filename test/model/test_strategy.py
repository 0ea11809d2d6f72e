import math

import numpy as np
import pytest

from patrol_adapt.model.errors import InputError
from patrol_adapt.model.strategy import State, Strategy

A, B, NEGATIVE = State("a", 0), State("b", 0), State("b", -1)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ({A: {A: 1.0, B: math.nan}}, "p must be"),
        ({A: {A: math.nan, B: 1.0}}, "p must be"),
        ({A: {A: 1.5, B: -0.5}}, "p must be"),
        ({A: {A: math.inf, B: -math.inf}}, "p must be"),
        ({A: {A: 0.5, B: 0.4}}, "sum to 0.9"),
        ({A: {A: 1.0}, B: {}}, "sum to 0"),
        ({A: {NEGATIVE: 1.0}}, "negative"),
        ({NEGATIVE: {A: 1.0}}, "negative"),
    ],
)
def test_rows_that_are_no_chances_are_refused(rows, cause):
    with pytest.raises(InputError, match=cause):
        Strategy(rows)


@pytest.mark.parametrize("row", [{B: 1.0}, {B: 1}, {B: 1 - 1e-9}, {A: 0.0, B: 1.0}])
def test_rows_become_exact_copies_without_moves_of_chance_0(row):
    strategy = Strategy({A: row})
    row[B] = np.nan
    assert strategy.rows == {A: {B: 1.0}}
    assert type(strategy.rows[A][B]) is float
