import pytest

from patrol_adapt.model.errors import InputError
from patrol_adapt.sim.robot_names import parse_robots


@pytest.mark.parametrize(
    ("text", "names"),
    [("1", ("robot",)), ("2", ("robot1", "robot2")), ("north_1, y", ("north_1", "y"))],
)
def test_counts_and_names(text, names):
    assert parse_robots(text) == names


@pytest.mark.parametrize("text", ["", "0", "-2", "65", "2.5", "a,a", "a,", "a b", "a/b", "a__b"])
def test_what_cannot_name_namespaces_is_refused(text):
    with pytest.raises(InputError, match=r"^robots: "):
        parse_robots(text)
