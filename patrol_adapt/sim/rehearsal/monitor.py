"""The real monitor in a rehearsal. Its estimates take no time."""

from patrol_adapt.runtime.health import Health
from patrol_adapt.runtime.inbox import Inbox
from patrol_adapt.runtime.monitor.monitor import Monitor
from patrol_adapt.runtime.monitor.settings import MonitorSettings
from patrol_adapt.runtime.records import (
    Event,
    RobotReport,
)
from patrol_adapt.sim.rehearsal.clock import EventClock, Timer
from patrol_adapt.sim.rehearsal.network import Network

_PERIOD = 0.5  # s between steps while only heartbeats come


class RehearsedMonitor:
    def __init__(self, settings: MonitorSettings, network: Network, clock: EventClock) -> None:
        self.monitor = Monitor(settings, clock.now, lambda _, found: network.publish(found.record))
        self._clock = clock
        self._timer = Timer(clock, self._step)
        self._inbox = Inbox(lambda record: self.monitor.receive(record, clock.stamp, clock.now))
        self._step()
        network.join(self)

    def health(self) -> list[Health]:
        return [*self.monitor.health(), self._inbox.health()]

    def hear(self, record: object) -> None:
        self._inbox.hear(record, self._clock.now)
        if isinstance(record, RobotReport) and record.event is not Event.HEARTBEAT:
            self._timer.set(0.0)

    def _step(self) -> None:
        self.monitor.step(self._clock.stamp, self._clock.now)
        self._timer.set(_PERIOD)
