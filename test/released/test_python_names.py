"""The library, and what a driver of a user's own needs."""

import enum
import inspect
from pkgutil import resolve_name

import pytest
from released.pins import FIXTURES, pinned

from patrol_adapt import api

PYTHON = pinned("python")


def find(name):
    return resolve_name(f"patrol_adapt.{name}")


def parameters(function):
    """As in Python: `*` comes before those that need a keyword, and `=` marks a default."""
    words = []
    for each in inspect.signature(function).parameters.values():
        if each.kind is each.KEYWORD_ONLY and not any(word[0] == "*" for word in words):
            words.append("*")
        stars = {each.VAR_POSITIONAL: "*", each.VAR_KEYWORD: "**"}.get(each.kind, "")
        words.append(stars + each.name + "=" * (each.default is not each.empty))
    return words


def broken_calls(old, function):
    """The parameters through which a call that fitted `old` would now fail or change meaning."""
    new = parameters(function)
    old_names, names = ([word.rstrip("=") for word in words] for words in (old, new))
    by_position = next((i for i, word in enumerate(old) if word[0] == "*"), len(old))
    return [
        *(name for i, name in enumerate(old_names[:by_position]) if names[i : i + 1] != [name]),
        *(name for name in old_names if name != "*" and name not in names),
        *(word for word in new if word[0] != "*" and word[-1] != "=" and word not in old),
    ]


@pytest.mark.parametrize(
    ("function", "broken"),
    [
        (lambda a, b=0, new=0, *, c=0, newer=0: 0, []),
        (lambda a=0, b=0, c=0: 0, []),
        (lambda a, new=0, b=0, *, c=0: 0, ["b"]),
        (lambda a, *, b=0, c=0: 0, ["b"]),
        (lambda a, b, *, c=0: 0, ["b"]),
        (lambda a, b=0, *, c=0, new: 0, ["new"]),
        (lambda a, b=0: 0, ["c"]),
    ],
)
def test_the_comparison_allows_additions_and_nothing_else(function, broken):
    assert broken_calls(["a", "b=", "*", "c="], function) == broken


def test_the_library_keeps_its_names():
    assert set(PYTHON["api"]) <= set(api.__all__) <= set(dir(api))


def test_every_call_still_fits():
    calls = PYTHON["calls"].items()
    broken = {name: broken_calls(words.split(), find(name)) for name, words in calls}
    assert {name: words for name, words in broken.items() if words} == {}


def test_classes_keep_their_attributes():
    for name, attributes in PYTHON["attributes"].items():
        kind = find(name)
        present = {*dir(kind), *getattr(kind, "__dataclass_fields__", ())}
        assert set(attributes.split()) <= present, name


def test_enumerations_keep_their_values_and_tuples_their_length():
    for name, values in PYTHON["enumerations"].items():
        assert issubclass(find(name), enum.Enum)
        assert {member: find(name)[member].value for member in values} == values
    for name, fields in PYTHON["tuples"].items():  # programs unpack these
        assert find(name)._fields == tuple(fields.split())


def test_the_manuals_example_runs(tmp_path):
    site = api.load_site(FIXTURES / "site.yaml", allow_dead_ends=True)
    settings, shares = api.Settings(steps=3, seed=0, threads=1), []
    strategy = api.plan(site, settings, api.Control(shares.append))
    closure = api.EdgeChange(api.EdgeAction.CLOSE, "vault", "loading bay", one_way=True)
    changed = api.apply_edge_changes(site, [closure])
    changed = api.apply_cost_changes(changed, [api.CostChange("vault", 150)])
    stage = api.adapt(site, strategy, changed, settings)[-1]
    api.save_patrol(stage.fleet["robot"], tmp_path / "new.json")
    report = api.assess_switch(site, strategy, changed, api.load_patrol(tmp_path / "new.json"))

    assert shares
    assert report.kappa == 1
    assert report.new_exposure == pytest.approx(stage.evaluation.exposure)
    assert stage.evaluation.protection == pytest.approx(150 - report.new_exposure)
    assert issubclass(api.InputError, ValueError)
    with pytest.raises(api.InputError):
        api.apply_cost_changes(site, [api.CostChange("nowhere", 1)])
