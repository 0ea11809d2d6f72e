"""Plans for several versions of a site, each of which can use what was found for the others."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from patrol_adapt.evaluation.reports import Evaluation
from patrol_adapt.evaluation.steady import evaluate
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet
from patrol_adapt.planning.planner import plan_fleet
from patrol_adapt.planning.settings import Control, Settings

FRESH_RUNS = 2  # the fewest that show a spread


@dataclass
class Option:
    """A site with a fleet, and what each run found for it."""

    name: str
    site: Site
    robots: tuple[str, ...]
    runs: list[tuple[Fleet, Evaluation]] = field(default_factory=list)

    @property
    def best(self) -> tuple[Fleet, Evaluation]:
        """Demanded visits come first."""
        return min(self.runs, key=lambda run: (len(run[1].unmet_visits), run[1].exposure))

    @property
    def exposure(self) -> float:
        return self.best[1].exposure

    @property
    def spread(self) -> float:
        exposures = [evaluation.exposure for _, evaluation in self.runs]
        return max(exposures) - min(exposures)

    def run(self, settings: Settings, start: Fleet, control: Control) -> None:
        seed = None if settings.seed is None else settings.seed + len(self.runs)
        fleet = plan_fleet(self.site, self.robots, replace(settings, seed=seed), control, start)
        self.runs.append((fleet, evaluate(self.site, fleet)))

    def borrowed(self, others: Sequence["Option"]) -> tuple[Fleet, Evaluation]:
        """The best of their plans on this site, each mended with the least work."""
        trial = replace(self, runs=[self.best])
        for other in others:
            if other is not self and len(other.robots) <= len(self.robots):
                trial.run(Settings(steps=0, seed=0), other.best[0], Control())
        return trial.best


def ranked(
    options: Sequence[Option], settings: Settings, on_progress: Callable[[float], None]
) -> list[Option]:
    """Lowest exposure first. The last run of each starts from the best plan of any."""
    runs = [(number, option) for number in range(FRESH_RUNS + 1) for option in options]
    for done, (number, option) in enumerate(runs):
        on_progress(done / len(runs))
        option.run(settings, option.borrowed(options)[0] if number == FRESH_RUNS else {}, Control())
    for option in options:
        option.runs.append(option.borrowed(options))
    return sorted(options, key=lambda option: (option.exposure, len(option.robots)))
