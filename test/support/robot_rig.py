"""An executor in its own process, with the test as its planner."""

from std_srvs.srv import Trigger

from patrol_adapt.formats.messages import report_from_message
from patrol_adapt.formats.site_file import save_site
from patrol_adapt.ros import topics
from patrol_adapt.ros.conversion import record_message
from patrol_adapt.runtime.records import Event
from support import yard

BRISK = {
    "max_speed": 3.0,
    "max_acceleration": 8.0,
    "max_turn_rate": 5.0,
    "max_turn_acceleration": 30.0,
}


class RobotRig:
    def __init__(self, network):
        self.network = network
        self.reports = network.record(topics.STATE, report_from_message)
        self._diagnostics = network.record(topics.DIAGNOSTICS)
        self._read = 0
        self.site_publisher = topics.SITE.publisher(network.node)
        self.plan_publisher = topics.PLAN.publisher(network.node)

    def start_simulator(self, floor=yard.YARD, **parameters):
        path = self.network.folder / "yard.yaml"
        save_site(floor, path)
        return self.network.start("sim_robot", site=path, **{"speedup": 50, **parameters})

    def start_executor(self, **parameters):
        """Returns once its reports come through, since earlier ones may be lost."""
        known = {report.run_id for report in self.reports}
        process = self.network.start("executor", **{"use_sim_time": True, **BRISK, **parameters})
        self.next(lambda report: report.run_id not in known)
        return process

    def send_site(self, *arguments):
        self.site_publisher.publish(record_message(yard.revision(*arguments)))

    def send_plan(self, *arguments, **fields):
        self.plan_publisher.publish(record_message(yard.plan(*arguments, **fields)))

    def brief(self, site=yard.YARD, strategy=None):
        self.send_site(site)
        self.send_plan(strategy)

    def call(self, service):
        response = self.network.call(Trigger, service)
        assert response.success
        return response.message

    def read_until(self, condition):
        """The unread reports, up to the first that meets the condition."""
        start = self._read

        def found():
            while self._read < len(self.reports):
                self._read += 1
                if condition(self.reports[self._read - 1]):
                    return True
            return False

        try:
            self.network.wait_for(found, "a report")
        except AssertionError:
            print(*self.reports[-5:], sep="\n")
            raise
        return self.reports[start : self._read]

    def next(self, condition):
        return self.read_until(condition)[-1]

    def until(self, event, count=1):
        batches = [self.read_until(lambda report: report.event is event) for _ in range(count)]
        return [report for batch in batches for report in batch]

    def await_standing_time(self):
        """Returns the time at which one robot's heartbeats keep coming."""

        def stands():
            ranked_classes = [(r.robot, r.stamp, r.mode, r.event) for r in self.reports[-2:]]
            return (
                ranked_classes[0] == ranked_classes[1] and ranked_classes[0][-1] is Event.HEARTBEAT
            )

        self.network.wait_for(stands, "time to stand still")
        return self.reports[-1].stamp

    def diagnostic(self, text):
        """Waits for a status that says this."""

        def said():
            statuses = (status for array in self._diagnostics for status in array.status)
            return next((status for status in statuses if text in status.message), None)

        return self.network.wait_for(said, f"a diagnostic saying {text!r}")
