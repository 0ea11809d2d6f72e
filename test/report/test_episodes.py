from itertools import count
from types import SimpleNamespace

from patrol_adapt.report.recorded.changes import Change, outcomes
from patrol_adapt.report.recorded.episodes import episodes

PLAN_IDS = count(1)


def change(revision, since, peak, new_exposure=30):
    figures = {"peak_exposure": peak, "floor": 50, "new_exposure": new_exposure}
    plan_id = next(PLAN_IDS)
    record = SimpleNamespace(
        patrol_id="night", site_revision=revision, plan_id=plan_id, stamp=plan_id, **figures
    )
    return Change(plan_id, [f"plan {plan_id}"], SimpleNamespace(since=since, record=record))


def test_a_plan_that_was_replaced_before_any_decision_does_not_count():
    (episode,) = episodes(outcomes([change(1, 0, 30), change(2, 100, 90), change(2, 100, 55)]))
    assert (episode.revision, episode.peak_exposure, episode.avoidable_hole) == (2, 55, 5)


def test_a_plan_that_the_robot_ran_counts_and_a_bridge_does_not_raise_the_level():
    (episode,) = episodes([change(1, 0, 30), change(2, 100, 90, 85), change(2, 300, 86, 60)])
    assert (episode.peak_exposure, episode.avoidable_hole) == (90, 30)


def test_a_better_answer_stands_in_the_place_of_the_first_but_a_new_change_does_not():
    first, better, next_change = change(2, 100, 90), change(2, 100, 55), change(3, 100, 60)
    happened = outcomes([first, better, next_change])
    assert [each.record.peak_exposure for each in happened] == [55, 60]
    assert (happened[0].time, happened[0].causes) == (first.time, first.causes)
