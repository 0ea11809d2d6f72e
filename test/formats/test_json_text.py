import json

import pytest

from patrol_adapt.formats.json_text import parse_json
from support.map_samples import refusal


def test_brackets_in_strings_are_not_nesting():
    document = ["\\", '"' + "[" * 100]
    assert parse_json(json.dumps(document)) == document


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"p": 1, "q": 1, "p": 2}', "duplicate key 'p'"),
        ('{"p":\n oops}', "line 2, column 2: not valid JSON"),
        pytest.param("[" * 100_000, "limit of 64 levels", id="nesting"),
        pytest.param("[" + "0," * 10_000_000 + "0]", "limit of 10,000,000 values", id="values"),
    ],
)
def test_refusals_name_the_cause(text, cause):
    assert cause in refusal(parse_json, text)
