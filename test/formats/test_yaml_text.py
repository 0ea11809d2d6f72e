import pytest

from patrol_adapt.formats.yaml_text import parse_yaml
from support.map_samples import refusal

ALIAS_BOMB = "a0: &a0 [x, x]\n" + "".join(
    f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]\n" for n in range(1, 20)
)


def test_scalars_stay_as_typed():
    assert parse_yaml("a: [01, no, 1e3, null, '']\nb:") == {
        "a": ["01", "no", "1e3", "null", ""],
        "b": None,
    }


def test_an_anchor_may_be_defined_anew_and_empty_documents_are_skipped():
    assert parse_yaml("---\n---\n[&a 1, *a, &a 2, *a]\n---\n") == ["1", "1", "2", "2"]


def test_own_keys_win_over_merged_ones():
    assert parse_yaml("- &t {a: 1, b: 2}\n- {b: 3, <<: *t}")[1] == {"a": "1", "b": "3"}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a: 1\nb: 2\na: 3", "line 3: duplicate key 'a'"),
        ("a:\n\tb: 1", "replace tabs"),
        ("a: 1\nb:\xa02\nc: 3", "replace no-break spaces"),
        ("a: [1\nb: 2", "line 2: not valid YAML"),
        ("a: 1\nb: \x07", "line 2: not valid YAML"),
        ("a: 1\n---\na: 2", "second YAML document"),
        ("# nothing", "nothing but comments"),
        ("a: !!python/name:os.getcwd ''", "tags are not supported"),
        ("a: &a [*a]", "recursive"),
        ("[1]: 2", "a key must be text"),
        ("<<: 1", "needs a mapping"),
        pytest.param("[" * 65 + "]" * 65, "limit of 64 levels", id="nesting"),
        pytest.param("[" * 100_000, "nesting", id="endless nesting"),
        pytest.param(ALIAS_BOMB, "use fewer aliases", id="aliases"),
    ],
)
def test_refusals_name_the_cause(text, cause):
    assert cause in refusal(parse_yaml, text)
