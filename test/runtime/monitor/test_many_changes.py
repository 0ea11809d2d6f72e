"""Changes that come faster than attacks end, and costs that have ended."""

from concurrent.futures import Future

from patrol_adapt.model.changes import CostChange, apply_cost_changes
from patrol_adapt.runtime.health import Level
from patrol_adapt.runtime.history.phases import Caveat
from patrol_adapt.runtime.history.sites_and_plans import MOST_REVISIONS
from patrol_adapt.runtime.monitor.monitor import Monitor
from patrol_adapt.runtime.monitor.settings import MonitorSettings
from support import yard
from support.nights import alarm
from support.scene import Scene, SceneMonitor, loop, square, walk


def flap(scene, site, times, period):
    for number in range(times):
        scene.change(site if number % 2 else yard.closed("ac", site=site))
        scene.offer(walk("abd") if number % 2 else walk("bcd"))
        scene.run(period)


def test_a_flapping_door_gets_a_sound_figure_with_its_earlier_steps_folded():
    site = square(attack_time=150)
    scene = Scene(site, walk())
    monitor = SceneMonitor(scene)
    scene.begin().run(200)
    flap(scene, site, 30, 5)
    tracker = monitor.tracker
    assert monitor.latest.site_revision >= scene.revision.revision - 1
    assert (monitor.latest.peak_exposure, monitor.latest.is_upper_bound) == (100, True)
    assert Caveat.FOLDED.value in monitor.latest.basis
    assert monitor.alarm("risk").level is Level.OK
    flap(scene, site, 90, 5)
    assert "no protection has been certain" in monitor.alarm("risk").message
    scene.offer(loop("abcd"))
    scene.run(400)
    assert (tracker.exposure(), monitor.alarm("risk").level) == (0, Level.OK)


def test_a_flood_of_revisions_is_not_kept_and_loses_no_cost():
    site = square(attack_time=150)
    scene = Scene(site, loop("abcd"))
    monitor = SceneMonitor(scene)
    scene.begin().run(20)
    scene.executors["robot"].pause()
    for number in range(4 * MOST_REVISIONS):
        scene.change(apply_cost_changes(site, [CostChange("a", 1 if number else 5000)]))
    assert len(monitor.tracker.published.revisions) <= MOST_REVISIONS
    scene.run(3)
    assert max(estimate.record.peak_exposure for estimate in monitor.estimates) == 5000


def test_a_figure_that_is_behind_says_so():
    scene, waiting = Scene(square(attack_time=16), loop("abcd")), []

    class Slow(SceneMonitor):
        def __init__(self):
            Monitor.__init__(self, MonitorSettings(), scene.wall, submit=self.submit)
            self.scene = scene
            scene.listeners.append(self)

        def submit(self, work):
            waiting.append((work, Future()))
            return waiting[-1][1]

    def catch_up():
        for _ in range(20):
            while waiting:
                work, future = waiting.pop()
                future.set_result(work())
            scene.run(2)

    monitor = Slow()
    scene.begin()
    catch_up()
    assert (alarm(monitor, "risk").level, alarm(monitor, "risk").values["exposure now"]) == (
        Level.OK,
        0,
    )
    scene.change(square(attack_time=10))
    scene.run(10)
    risk = alarm(monitor, "risk")
    assert (risk.level, risk.values["exposure now"], "behind" in risk.message) == (
        Level.WARN,
        100,
        True,
    )
    catch_up()
    assert "behind" not in alarm(monitor, "risk").message


def test_a_cost_that_has_ended_does_not_come_back():
    site = square(attack_time=100)
    scene = Scene(site, walk())
    monitor = SceneMonitor(scene)
    scene.begin().run(60)
    free = apply_cost_changes(site, [CostChange(name, 0) for name in "abcd"])
    for changed, seconds in (
        (apply_cost_changes(site, [CostChange("a", 1e6)]), 150),
        (site, 0),
        (free, 60),
        (site, 10),
    ):
        scene.change(changed)
        if changed is not free:
            scene.offer(walk())
        scene.run(seconds)
    seen = len(monitor.estimates)
    scene.executors["robot"].pause()
    scene.run(120)
    assert max(estimate.record.peak_exposure for estimate in monitor.estimates[seen:]) == 100
