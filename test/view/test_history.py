import random
from bisect import bisect_right

from patrol_adapt.view.history import History, Point


def test_a_long_history_stays_small_and_never_shows_less_risk_than_there_was():
    rng, history = random.Random(0), History()
    points = [Point(float(n), rng.uniform(0, 100), rng.uniform(0, 100)) for n in range(1500)]
    points[100] = Point(100.0, None, None)
    for point in points:
        history.add(point)
    assert len(history.points) <= 600
    assert history.points[-1] == points[-1]
    for point in points:
        shown = history.points[bisect_right(history.points, point.time, key=lambda p: p.time) - 1]
        if shown.peak is not None:
            assert shown.peak >= point.peak
            assert shown.settled >= point.settled
    assert sum(point.peak is None for point in history.points) == 1
