"""What a person is told, and that it gets to a server."""

import json
import logging

import pytest

from patrol_adapt.model.errors import InputError
from patrol_adapt.model.orders import Incident
from patrol_adapt.runtime.health import Health, Level
from patrol_adapt.runtime.notifier.courier import Courier
from patrol_adapt.runtime.notifier.notices import Notice, Notices
from support.inbox_server import PNG, inbox_server


def told_in(levels):
    """A status each second, with figures that keep changing."""
    told = []
    notices = Notices(told.append, 0.0)
    for second, level in enumerate(levels):
        notices.on_monitor(second)
        notices.on_statuses("/r1", [Health("patrol", level, f"stuck for {second} s")], second)
        notices.step(second)
    return [(notice.title, notice.is_trouble) for notice in told]


def test_an_error_is_told_once_however_it_flaps_and_again_when_it_has_cleared():
    flapping = [Level.ERROR, Level.OK, Level.WARN] * 100
    raised = "patrol: patrol (/r1)", True
    assert told_in(flapping) == [raised]
    assert told_in(flapping + [Level.OK] * 70) == [raised, (f"{raised[0]} has cleared", False)]
    assert told_in([Level.WARN] * 100) == []


def test_a_silent_monitor_is_told_and_its_errors_do_not_clear():
    told = []
    notices = Notices(told.append, 0.0)
    notices.on_statuses("/m", [Health("planner", Level.ERROR, "silent")], 0.0)
    for second in range(200):
        notices.step(second)
    assert [notice.title for notice in told] == ["patrol: planner (/m)", "patrol: monitor"]


def test_an_incident_that_repeats_is_told_once_in_ten_minutes():
    told = []
    notices = Notices(told.append, 0.0)
    for second in range(1000):
        notices.on_incident(Incident(text="door open", stamp=second), second)
    notices.on_incident(Incident(text="smoke"), 1000)
    assert [notice.text for notice in told] == ["door open", "door open", "smoke"]


def test_a_server_that_fails_gets_every_notice_later_and_holds_up_no_other(caplog):
    caplog.set_level(logging.DEBUG)
    with inbox_server(failures=1) as slow, inbox_server() as sound:
        courier = Courier(["# phones", f"{slow.url}/SECRET", "", f" {sound.url}/SECRET "])
        picture = Incident(picture=PNG, picture_format="png")
        courier.send(Notice("first", "<b>text</b> & 金庫", incident=picture))
        courier.send(Notice("second", "more", is_trouble=False))
        for server in sound, slow:
            first, second = server.take(), server.take()
            assert (first["title"], second["title"]) == ("first", "second")
            assert first["message"] == "<b>text</b> & 金庫"
            assert first["attachments"][0]["mimetype"] == "image/png"
        courier.close()
    assert "SECRET" not in caplog.text + json.dumps(courier.health().message)


@pytest.mark.parametrize(
    ("lines", "words"), [(["", "nothing://SECRET"], "line 2"), (["#"], "no URL")]
)
def test_a_bad_file_is_refused_without_its_secrets(lines, words):
    with pytest.raises(InputError, match=words) as refusal:
        Courier(lines)
    assert "SECRET" not in str(refusal.value)
