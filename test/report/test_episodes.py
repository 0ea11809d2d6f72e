from types import SimpleNamespace

from patrol_adapt.report.recorded.episodes import episodes


def change(revision, since, peak, new_exposure=30):
    figures = {"peak_exposure": peak, "floor": 50, "new_exposure": new_exposure}
    record = SimpleNamespace(patrol_id="night", site_revision=revision, **figures)
    return SimpleNamespace(record=record, estimate=SimpleNamespace(since=since))


def test_a_plan_that_was_replaced_before_any_decision_does_not_count():
    (episode,) = episodes([change(1, 0, 30), change(2, 100, 90), change(2, 100, 55)])
    assert (episode.revision, episode.peak_exposure, episode.avoidable_hole) == (2, 55, 5)


def test_a_plan_that_the_robot_ran_counts_and_a_bridge_does_not_raise_the_level():
    (episode,) = episodes([change(1, 0, 30), change(2, 100, 90, 85), change(2, 300, 86, 60)])
    assert (episode.peak_exposure, episode.avoidable_hole) == (90, 30)
