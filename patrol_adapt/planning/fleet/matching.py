"""Which robot gets which strategy. Robots are alike, so that changes only the way there."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from patrol_adapt.evaluation.steady import completed
from patrol_adapt.model.routes import Routes
from patrol_adapt.planning.fleet.team import Team
from patrol_adapt.planning.past import Past


def matched(past: Past, team: Team, *, in_order: bool = False) -> Team:
    """Each that is on its patrol keeps as much of it as it can, or else takes the nearest.

    Distances count squared, so robots along one corridor keep their order and need not pass.
    `in_order` is for robots that cannot, and lets the distances alone decide.
    """
    site, in_use = team.site, past.fleet
    places = {r: trail.place.state.waypoint for r, trail in past.trails.items() if trail.place}
    robots = [
        r for r, own in team.fleet.items() if places.get(r) in site.index and not own.timetable
    ]
    if len(robots) < 2:
        return team
    areas, routes = [team.fleet[r] for r in robots], [Routes(site, [places[r]]) for r in robots]
    squares = np.array([[way.ticks_to(a.patrolled).mean() ** 2 for a in areas] for way in routes])
    if not np.isfinite(squares.diagonal()).all():
        return team
    own = [in_use[robot].patrolled if robot in in_use else frozenset[str]() for robot in robots]
    own = [old if places[r] in old else frozenset() for r, old in zip(robots, own, strict=True)]
    overlaps = np.array([[len(old & area.patrolled) for area in areas] for old in own])
    distances = squares / (1 + squares[np.isfinite(squares)].sum())  # less than one waypoint
    costs = distances if in_order else distances - overlaps
    _, chosen = linear_sum_assignment(costs)
    if costs[range(len(robots)), chosen].sum() >= costs.trace():
        return team
    fleet = {  # a bridge suits only the robot that it was made for
        robot: completed(site, areas[number].settled)
        for robot, number in zip(robots, chosen, strict=True)
        if robots[number] != robot
    }
    return Team(site, {**team.fleet, **fleet}, team.positions)
