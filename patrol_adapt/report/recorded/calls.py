"""What became of each call in a recording."""

from dataclasses import dataclass

from patrol_adapt.model.orders import Order, OrderKind
from patrol_adapt.runtime.planner.order_book import CALL_GRACE
from patrol_adapt.runtime.records import AgendaRecord, Duty, Mode, RobotReport


@dataclass
class CallResult:
    """Stamps are seconds of ROS time."""

    order: Order
    arrived_at: float | None = None
    ended_at: float | None = None  # when it left the agenda
    is_finished: bool = False  # by the robot's word

    @property
    def is_missed(self) -> bool:
        """No robot came, and nobody called it off in time."""
        is_overdue = (self.ended_at or 0.0) > self.order.ends_at + CALL_GRACE
        return self.arrived_at is None and (self.is_finished or is_overdue)

    @property
    def outcome(self) -> str:
        if self.arrived_at is not None:
            return "answered"
        return "missed" if self.is_missed else "open" if self.ended_at is None else "called off"


class CallLog:
    def __init__(self) -> None:
        self.calls: list[CallResult] = []
        self._open: dict[Order, CallResult] = {}

    def on_agenda(self, agenda: AgendaRecord) -> None:
        orders = [order for order in agenda.orders if order.kind is OrderKind.LOOK]
        for order in self._open.keys() - set(orders):
            self._open.pop(order).ended_at = agenda.stamp
        for order in orders:
            if order not in self._open:
                self._open[order] = CallResult(order)
                self.calls.append(self._open[order])

    def on_report(self, report: RobotReport) -> None:
        is_there = report.duty is Duty.ON_CALL and report.mode is Mode.WAITING
        for order, call in self._open.items():
            if order.robot == report.robot:
                if is_there and report.place == order.place and call.arrived_at is None:
                    call.arrived_at = report.stamp
                call.is_finished |= order.name in report.finished_calls
