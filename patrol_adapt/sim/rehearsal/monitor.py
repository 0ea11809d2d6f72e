"""The real monitor in a rehearsal. Its estimates take no time."""

from patrol_adapt.runtime.health import Health
from patrol_adapt.runtime.monitor.monitor import Monitor
from patrol_adapt.runtime.monitor.settings import MonitorSettings
from patrol_adapt.runtime.records import (
    Event,
    PlannerHeartbeat,
    PlanRecord,
    RobotFacts,
    RobotReport,
    SiteRevision,
)
from patrol_adapt.sim.rehearsal.clock import EventClock, Timer
from patrol_adapt.sim.rehearsal.network import Network

_PERIOD = 0.5  # s between steps while only heartbeats come


class RehearsedMonitor:
    def __init__(self, settings: MonitorSettings, network: Network, clock: EventClock) -> None:
        self.monitor = Monitor(settings, clock.now, lambda _, found: network.publish(found.record))
        self._clock = clock
        self._timer = Timer(clock, self._step)
        self._step()
        network.join(self)

    def health(self) -> list[Health]:
        return self.monitor.health()

    def hear(self, record: object) -> None:
        monitor, clock = self.monitor, self._clock
        if isinstance(record, RobotReport):
            monitor.on_report(record, clock.now, clock.stamp)
            if record.event is not Event.HEARTBEAT:
                self._timer.set(0.0)
        elif isinstance(record, PlannerHeartbeat):
            monitor.on_planner_heartbeat(clock.now)
        elif isinstance(record, RobotFacts):
            monitor.on_facts(record)
        elif isinstance(record, SiteRevision):
            monitor.on_site(record, clock.stamp, clock.now)
        elif isinstance(record, PlanRecord):
            monitor.on_plan(record)

    def _step(self) -> None:
        self.monitor.step(self._clock.stamp, self._clock.now)
        self._timer.set(_PERIOD)
