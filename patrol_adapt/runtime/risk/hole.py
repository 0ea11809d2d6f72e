"""What the monitor tells, free of ROS."""

from dataclasses import dataclass

from patrol_adapt.evaluation.reports import Attack


@dataclass(frozen=True, kw_only=True)
class HoleRecord:
    """patrol_msgs/HoleEstimate explains each field."""

    stamp: float
    patrol_id: str
    site_revision: int
    plan_id: int
    kappa: float
    hole: float
    peak_exposure: float
    floor: float
    old_exposure: float
    new_exposure: float
    worst_attack: Attack
    is_upper_bound: bool
    basis: str
    theorem_bound: float | None
    theorem_failure: str
    expected_switch_time: float  # s
    missing_robots: tuple[str, ...]

    def describe(self) -> str:
        bound = "at most " if self.is_upper_bound else ""
        return (
            f"hole {bound}{self.hole:.1f}, peak exposure {bound}{self.peak_exposure:.1f} "
            f"at {self.worst_attack.target} ({self.basis})"
        )
