import math
from dataclasses import dataclass

import pytest
import rclpy
from rclpy.parameter import Parameter

from patrol_adapt.model.errors import InputError
from patrol_adapt.ros.parameters import parameter, read_parameters
from support.dds import Network


@dataclass(frozen=True, kw_only=True)
class Example:
    speed: float = parameter(0.5, "Speed.", unit="m/s", above=0, at_most=3)
    offset: float = parameter(0.0, "Offset.")
    tries: int = parameter(2, "Tries.", at_least=0)
    driver: str = parameter("a", "Driver.", choices=("a", "b"))
    names: tuple[str, ...] = parameter((), "Names.")


@pytest.fixture(scope="module")
def make_node(tmp_path_factory):
    def make(**values):
        overrides = [Parameter(name, value=value) for name, value in values.items()]
        nodes.append(rclpy.create_node("n", context=network.context, parameter_overrides=overrides))
        return nodes[-1]

    nodes = []
    with Network(tmp_path_factory.mktemp("parameters")) as network:
        yield make
        for node in nodes:
            node.destroy_node()


def test_defaults_and_overrides(make_node):
    assert read_parameters(make_node(), Example) == Example()
    given = read_parameters(make_node(speed=2, names=["x", "y"], driver="b"), Example)
    assert given == Example(speed=2.0, names=("x", "y"), driver="b")
    assert isinstance(given.speed, float)


def test_a_change_that_would_have_no_effect_is_refused(make_node):
    node = make_node()
    read_parameters(node, Example)
    assert not node.set_parameters([Parameter("speed", value=1.0)])[0].successful


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("speed", 0.0, "above 0 and at most 3"),
        ("speed", 3.5, "above 0 and at most 3"),
        ("speed", "fast", "type number"),
        ("offset", math.nan, "finite"),
        ("tries", -1, "at least 0"),
        ("tries", True, "type integer"),
        ("driver", "c", "one of a, b"),
        ("names", [1, 2], "list of text"),
    ],
)
def test_bad_value_names_the_parameter(make_node, name, value, cause):
    with pytest.raises(InputError, match=f"'{name}'.*{cause}"):
        read_parameters(make_node(**{name: value}), Example)
