import pytest

from patrol_adapt.formats.schedule_file import load_schedule
from patrol_adapt.model.errors import InputError
from support.small_sites import EXAMPLES, example

SITE = example("gallery")


@pytest.fixture
def load(tmp_path):
    def run(top="", **keys):
        entry = {"days": "daily", "from": "22:00", "to": "6:00", "costs": "{shop: 0}", **keys}
        lines = "\n    ".join(f"{key}: {value}" for key, value in entry.items() if value)
        (tmp_path / "week.yaml").write_text(f"{top}\nchanges:\n  - {lines}\n")
        return load_schedule(tmp_path / "week.yaml", SITE).periods[0]

    return run


def test_the_example():
    schedule = load_schedule(EXAMPLES / "gallery/week.yaml", SITE)
    night, cleaning = schedule.periods
    assert (night.days, night.begin, night.end) == (set(range(5)), 79200, 21600)
    assert (len(night.edges), night.costs[0].cost, cleaning.edges[0].time) == (1, 0, 30)
    assert str(schedule.zone) == "Europe/Prague"


@pytest.mark.parametrize(
    ("text", "days"),
    [
        ("Weekends", {5, 6}),
        ("[Mon, wednesday]", {0, 2}),
        ("tues, Thurs.", {1, 3}),
        ("fri–mon", {4, 5, 6, 0}),
        ("Mondays to Wednesdays", {0, 1, 2}),
    ],
)
def test_days(load, text, days):
    assert load(days=text).days == days


@pytest.mark.parametrize(
    ("text", "seconds"),
    [("7:05", 25500), ("24:00", 86400), ("'00:00:30'", 30), ("10 pm", 79200), ("12:30 AM", 1800)],
)
def test_times(load, text, seconds):
    assert load(to=text).end == seconds


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"to": "6"}, "line 3: change 1: to must be a time of day"),
        ({"to": "24:01"}, "time of day"),
        ({"to": "13 pm"}, "time of day"),
        ({"days": "wekdays"}, "did you mean 'weekdays'"),
        ({"days": "[1]"}, "is no day"),
        ({"days": "[]"}, "names no day"),
        ({"costs": ""}, "nothing changes"),
        ({"costs": "{shopp: 0}"}, "did you mean 'shop'"),
        ({"open": "{from: lobby, to: shop}"}, "open anyway"),
        ({"add": "{from: lobby, to: jewels}"}, "adds no edge"),
        ({"top": "timezone: Europe/Prag"}, "did you mean 'Europe/Prague'"),
        ({"top": "timezone: ../x"}, "no time zone"),
    ],
)
def test_refusals_name_their_cause(load, keys, message):
    with pytest.raises(InputError, match=message):
        load(**keys)
