"""Seeded property tests: damaged files are read or refused, and what we write comes back equal."""

import os
import random
import re

import PIL
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from packaging.version import Version

from patrol_adapt.formats.fields import as_name
from patrol_adapt.formats.importers.build import import_site
from patrol_adapt.formats.occupancy_map import load_occupancy_map
from patrol_adapt.formats.site_file import load_site, save_site
from patrol_adapt.formats.strategy_file import load_patrol, save_patrol
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.site import Edge, Site, Waypoint
from patrol_adapt.model.strategy import State, Strategy
from support import map_samples
from support.map_samples import V1, two_rooms, written

ROUNDS = int(os.environ.get("PATROL_FUZZ_ROUNDS", "300"))
TOKEN = re.compile(rb"[\w.+-]+|\s+|.", re.DOTALL)
AWKWARD = [
    *b"0 1 2 -1 0.0 1e-320 1e-9 1e14 -1e14 1e400 NaN null ~ true [] {} [[]] '' \"\"".split(),
    *b'" , : - # &a *a << ! ; "\\ud800" \xff \x00 \xe2\x80\xa8 {"a":1} [1,2]'.split(b" "),
    *(b"", b"\n", b"\t", b"9" * 5000),
]
SEEDED = settings(derandomize=True, database=None, deadline=None, max_examples=ROUNDS // 5)


def damaged(data, rng):
    tokens = TOKEN.findall(data)
    values = [n for n, token in enumerate(tokens) if token[-1:].isdigit()]
    for _ in range(rng.choice((1, 1, 2, 4))):
        spot = rng.choice(values) if rng.random() < 0.6 else rng.randrange(len(tokens))
        tokens[spot] = rng.choice(AWKWARD if rng.random() < 0.7 else tokens)
    return b"".join(tokens[: rng.randrange(len(tokens))] if rng.random() < 0.05 else tokens)


def check_damage(read, data, path):
    rng, messages = random.Random(0), []
    for _ in range(ROUNDS):
        path.write_bytes(damaged(data, rng))
        try:
            read(path)
        except InputError as error:
            messages.append(str(error))
    assert 0 < len(messages) < ROUNDS
    assert [m for m in messages if "\n" in m or not m.startswith(str(path.parent))] == []


@pytest.mark.parametrize(
    ("read", "name"),
    [(load_site, "site.yaml"), (load_patrol, "strategy.json"), (load_patrol, "fleet.json")],
)
def test_damage_to_our_files(read, name, tmp_path):
    check_damage(read, (V1 / name).read_bytes(), tmp_path / name)


@pytest.mark.parametrize("sample", map_samples.FORMATS)
def test_whatever_imports_gives_a_site_that_loads(sample, tmp_path):
    def import_and_load(path):
        site = import_site(path).site
        save_site(site, tmp_path / "site.yaml")
        try:
            assert load_site(tmp_path / "site.yaml") == site
        except InputError as error:
            pytest.fail(f"{path.read_bytes()!r}: {error}")

    check_damage(import_and_load, getattr(map_samples, sample).encode(), tmp_path / "input")


@pytest.mark.skipif(Version(PIL.__version__) < Version("9.2"), reason="cannot read a plain PGM")
def test_damage_to_a_map_and_its_image(tmp_path):
    path = two_rooms(tmp_path)
    image = written(tmp_path, b"P2\n3 2\n255\n0 205 254\n254 254 254\n", "map.pgm")
    keys = path.read_bytes()
    check_damage(load_occupancy_map, keys, tmp_path / "other.yaml")
    check_damage(lambda _: load_occupancy_map(path), image.read_bytes(), image)


letters = st.characters(exclude_categories=("Cc", "Cs", "Cn")) | st.sampled_from("'\"#:,{[ -~01e.")
names = st.text(letters, min_size=1, max_size=8).map(lambda name: as_name(name, "name"))
numbers = st.floats(-1e9, 1e9)
seconds = st.floats(1e-6, 1e4)


@st.composite
def sites(draw):
    ids = draw(st.lists(names, min_size=1, max_size=4, unique=True))
    chance = st.floats(0.01, 1)
    waypoints = [
        draw(
            st.builds(
                Waypoint, st.just(n), numbers, numbers, seconds, seconds, chance, seconds, names
            )
        )
        for n in ids
    ]
    ends, corners = (
        st.sampled_from(ids),
        st.lists(st.tuples(numbers, numbers), max_size=2).map(tuple),
    )
    edge = st.builds(
        Edge, ends, ends, st.just(1.0) | seconds, corners, st.booleans(), st.just("") | names
    )
    edges = draw(st.lists(edge, max_size=6, unique_by=lambda edge: edge.key))
    return Site(draw(names), tuple(waypoints), tuple(edges), 0.25, draw(names), draw(seconds))


@st.composite
def strategies(draw):
    state = st.builds(State, names, st.integers(0, 70))
    states = draw(st.lists(state, min_size=1, max_size=4, unique=True))
    row = st.dictionaries(st.sampled_from(states), seconds, min_size=1)
    weights = {state: draw(row) for state in states}
    return Strategy(
        {s: {to: w / sum(r.values()) for to, w in r.items()} for s, r in weights.items()}
    )


@SEEDED
@given(site=sites())
def test_any_site_round_trips(site, tmp_path_factory):
    path = tmp_path_factory.getbasetemp() / "round_trip.yaml"
    save_site(site, path)
    assert load_site(path, allow_dead_ends=True) == site


@SEEDED
@given(patrol=strategies() | st.dictionaries(names, strategies(), max_size=2))
def test_any_patrol_round_trips(patrol, tmp_path_factory):
    path = tmp_path_factory.getbasetemp() / "round_trip.json"
    save_patrol(patrol, path)
    assert load_patrol(path) == patrol
