"""Fields must stay exactly as they are, in type and order, or old bags stop opening."""

import pytest
from patrol_msgs import msg, srv
from released.pins import pinned

MESSAGES = pinned("messages")


def fields(kind):
    return [f"{type_} {name}" for name, type_ in kind.get_fields_and_field_types().items()]


@pytest.mark.parametrize("name", MESSAGES["fields"])
def test_a_message_has_the_same_fields_and_keeps_its_constants(name):
    kind, constants = getattr(msg, name), MESSAGES["constants"].get(name, {})
    assert fields(kind) == MESSAGES["fields"][name]
    assert {constant: getattr(kind, constant) for constant in constants} == constants


@pytest.mark.parametrize("name", MESSAGES["services"])
def test_a_service_has_the_same_fields(name):
    kind = getattr(srv, name)
    assert [fields(kind.Request), fields(kind.Response)] == MESSAGES["services"][name]
