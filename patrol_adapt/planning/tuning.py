"""Every tuned number of the planner. Peaks, gains and temperatures are shares of the top cost."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    # Work. Its unit is one move, swept for one tick and eight targets.
    work_per_second: float = 4e9  # of one core, until a budget has measured its own
    state_work: float = 20.0  # units that a state adds to each tick
    step_overhead: float = 6e5  # units that PyTorch and Python add to a step of any size
    item_overhead: float = 1e4  # units for Python to handle one move of a layout or a plan
    runs_per_search: int = 16  # that `steps` pays for, as a full climb makes about so many

    # One run of the descent.
    run_steps: int = 450  # more gain less than a further run does
    fewest_steps: int = 8  # a shorter run ends no better than it began
    steps_per_cooling: float = 3.0  # the temperature falls by the run's steps over this
    rate: float = 0.7  # the first learning rate, over the root of the first temperature
    rate_decay: float = 0.6  # the power of the temperature by which the rate falls
    noise: float = 0.2  # of the gradient's size, early in a run of several trials
    revival: float = 3.0  # the chance that a cut move gets back, over the temperature squared
    momentum: float = 0.9
    scale_memory: float = 0.85  # far shorter than Adam's usual, as the worst attack keeps changing
    usual_chance: float = 0.3  # of a move that gets the plain rate; rarer ones get more
    highest_rate: float = 0.5  # for those
    least_chance: float = 0.001  # smaller ones are cut, and give the attacker no opening
    review_every: int = 6  # steps; the others skip cut moves, and this one lets them come back
    fewest_coarse_ticks: int = 60  # in an attack; fewer no longer tell plans apart

    # The ladder of the search.
    cold: float = 0.08  # the first temperature for a fresh start
    warm: float = 0.03  # for a strategy that has gained states
    gentle: float = 0.005  # for one that is nearly right; coarse ticks blur by about as much
    heavy_damage: float = 0.075  # added exposure that calls for warmth, and is worth being late for
    most_trials: int = 16  # in one run
    rounds: int = 10  # that a further trial must leave work for
    growth: float = 0.35  # states that a round adds, as a share of those in use
    alike: float = 0.12  # the summed differences between the chances of two states that merge
    most_elements: int = 12  # at a waypoint; more gain little, and slow every later evaluation
    progress: float = 3e-4  # a smaller gain is a stall
    patience: int = 4  # stalls in a row, before a fresh start
    least_loop_work: float = 5e7  # units for a fixed loop however late it is, as it may be perfect
    lookout_covers: int = 12  # tried for one loop
    stray: float = 0.025  # the weight of a turn off the tour, in a start by turns
    side_share: float = 0.1  # of a search, for tours, and again for finishing
    visit_price: float = 0.01  # the most exposure to pay for visiting a cheap target

    # Switches.
    search_share: float = 0.55  # of an answer's thought, if a bridge may need the rest
    figures_share: float = 0.2  # of an answer's work, for the figures that it is sent with
    switch_rate: float = 1.8  # as `rate`; rows must change more to meet attacks under way
    joint_rate: float = 0.3  # for stages before a change; at `switch_rate` they peak 1 to 3% higher
    leads: int = 3  # moments in an attack at which one step tries the switch
    bridge_attacks: float = 2.0  # attack times that a robot may be expected to stay in a bridge
    coin_attacks: float = 20.0  # the same for a coin, which needs longer to hide a switch
    hole_per_gain: float = 1.0  # the passing rise in the peak that a lasting gain pays for

    # Fleets and notice.
    border_share: float = 0.25  # targets beyond its own that a robot may help with, per own one
    most_stretch: float = 1.25  # of a lap; a robot so much quicker catches up within a few moves
    meeting_price: float = 0.5  # in exposure, where robots that cannot pass meet in every attack
    catch_up: float = 0.9  # of the spacing; a later robot would have to pass the next
    worth_respacing: float = 0.75  # of the risk that robots run by keeping their places
    early_stages: int = 2  # before an announced change; more gain little


TUNING = Tuning()
