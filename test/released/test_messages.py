"""Released fields keep their names, types and order. New ones are appended."""

import pytest
from patrol_msgs import msg, srv
from released.pins import pinned

MESSAGES = pinned("messages")


def fields(kind):
    return [f"{type_} {name}" for name, type_ in kind.get_fields_and_field_types().items()]


@pytest.mark.parametrize("name", MESSAGES["fields"])
def test_a_message_keeps_its_fields_and_constants(name):
    kind, constants = getattr(msg, name), MESSAGES["constants"].get(name, {})
    released = MESSAGES["fields"][name]
    assert fields(kind)[: len(released)] == released
    assert {constant: getattr(kind, constant) for constant in constants} == constants


@pytest.mark.parametrize("name", MESSAGES["services"])
def test_a_service_has_the_same_fields(name):
    kind = getattr(srv, name)
    assert [fields(kind.Request), fields(kind.Response)] == MESSAGES["services"][name]
