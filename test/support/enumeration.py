"""The model's definitions, computed by walking every path. It shares no code with the evaluator.

A phase is (start, site, strategy, kappa), and a position is (the strategy in use, a state).
"""


def ticks(site, origin, destination):
    return site.open_ticks[origin.waypoint, destination.waypoint]


def unseen(site, target, waypoint):
    """By the views of the site as it is at the arrival."""
    return 1 - dict(site.target(target.name).views).get(waypoint, 0)


def choices(phase, position):
    """(chance, next position, ticks) for each way on from an arrival."""
    _, site, newest, kappa = phase
    running, state = position

    def open_row(strategy):
        row = strategy.rows[state]
        row = {to: p for to, p in row.items() if site.is_open(state.waypoint, to.waypoint)}
        return {to: p / sum(row.values()) for to, p in row.items()}

    switching = kappa if running is not newest and open_row(running) else 1
    return [
        (share * chance, (strategy, to), ticks(site, state, to))
        for strategy, share in ((newest, switching), (running, 1 - switching))
        if share
        for to, chance in open_row(strategy).items()
    ]


def phase_at(phases, time):
    return [phases[0], *(phase for phase in phases[1:] if phase[0] <= time)][-1]


def miss(phases, target, position, now, start):
    """Of an attack begun at `start`, when the robot arrives at `now`."""
    if now > start + target.attack_time:
        return 1.0
    site = phase_at(phases, now)[1]
    return (unseen(site, target, position[1].waypoint) if now > start else 1) * sum(
        chance * miss(phases, target, after, now + time, start)
        for chance, after, time in choices(phase_at(phases, now), position)
    )


def possible_positions(phases):
    """For each phase, where the robot can be deciding."""
    first = phases[0][2]
    positions, found = {(first, state) for state in first.home}, []
    for phase in phases:
        while new := {after for p in positions for _, after, _ in choices(phase, p)} - positions:
            positions = positions | new
        found.append(positions)
    return found


def steals(phases, starts):
    """The worst steal on each target, at the costs in force when the attack ends."""
    positions = possible_positions(phases)
    worst = {target.name: 0.0 for target in phases[0][1].targets}
    for start in starts:
        index = sum(phase[0] <= start for phase in phases[1:])
        options = [choices(phases[index], position) for position in positions[index]]
        openings = {(after, time) for row in options for _, after, time in row}
        for target in phases[0][1].targets:
            cost = phase_at(phases, start + target.attack_time)[1].target(target.name).cost
            for after, time in openings:
                steal = cost * miss(phases, target, after, start + time, start)
                worst[target.name] = max(worst[target.name], steal)
    return worst


def exposure(site, strategy):
    return max(steals([(0, site, strategy, 1)], [0]).values())


def floor(old_site, old, new_site):
    def left_to_chance(target, state, now, deadline):
        if now > deadline:
            return 1.0
        escape = unseen(old_site if now < 0 else new_site, target, state.waypoint)
        if now < 0:
            row = old.rows[state].items()
            later = (
                p * left_to_chance(target, to, now + ticks(old_site, state, to), deadline)
                for to, p in row
            )
            return escape * sum(later)
        exits = [state._replace(waypoint=name) for name in new_site.exits[state.waypoint]]
        best = min(
            left_to_chance(target, to, now + ticks(new_site, state, to), deadline) for to in exits
        )
        return escape * best

    return max(
        exposure(old_site, old),
        *(
            target.cost
            * left_to_chance(
                target, to, ticks(old_site, state, to) - lead, target.attack_time - lead
            )
            for target in new_site.targets
            for lead in range(1, target.attack_time + 1)
            for state in old.home
            for to in old.rows[state]
        ),
    )
