from patrol_adapt.model.changes import CostChange
from patrol_adapt.model.script import ScriptPlayer, TimedChange


def player_of(*times):
    return ScriptPlayer(TimedChange(at, costs=(CostChange("a", 1),)) for at in times)


def sent_at(player, now):
    player.advance(now)
    times = []
    while player.due:
        times.append(player.due.at)
        player.mark_sent()
    return times


def test_times_count_from_the_first_reading_of_the_clock():
    player = player_of(0, 10, 10, 30)
    assert player.due is None
    sent = [sent_at(player, now) for now in (500, 509, 511, 600, 700)]
    assert sent == [[0], [], [10, 10], [30], []]


def test_the_first_clock_message_is_no_leap_through_the_script():
    player = player_of(10)
    assert [sent_at(player, now) for now in (0, 500, 510)] == [[], [], [10]]


def test_a_jump_back_neither_repeats_nor_delays_a_change():
    player = player_of(5, 20)
    assert [sent_at(player, now) for now in (100, 115, 1, 5, 6)] == [[], [5], [], [], [20]]


def test_a_change_stays_due_until_it_is_sent():
    player = player_of(1)
    for now in (1, 2, 50):
        player.advance(now)
    assert sent_at(player, 51) == [1]


def test_a_change_is_announced_when_its_notice_begins_with_the_time_that_it_comes():
    change = TimedChange(100, costs=(CostChange("a", 1),), notice=30)
    player = ScriptPlayer([change])
    assert (sent_at(player, 500), sent_at(player, 569), player.to_announce) == ([], [], None)
    assert (sent_at(player, 571), player.to_announce) == ([], (change, 600))
    player.mark_announced()
    assert (sent_at(player, 600), player.to_announce) == ([100], None)
