"""A robot under Nav2, on a fake clock. It is not Nav2, but does what Nav2 1.3.5 was seen to do.

- It plans the shortest way over all the floor, round the obstacles that it has seen and the keepout
  mask, and knows nothing of closures. A mask over the robot leaves it without a path.
- It plans once a second, so a goal that replaces another begins on the old path.
- It reports success up to 0.75 m from a goal that is obstructed.
- Without a path it clears its costmap, spins, waits and backs up, and aborts long after.
- With its controller down it accepts a goal, gives feedback and aborts with no code.
"""

import heapq
import math
from collections import defaultdict
from itertools import pairwise

import numpy as np

from patrol_adapt.model.site import path_length
from patrol_adapt.runtime.executor.drivers.nav2 import Ending, Feedback, GoalAnswers
from patrol_adapt.runtime.geometry import bearing, wrapped
from patrol_adapt.runtime.records import Pose

SPEED, TURN_RATE = 0.5, 1.5  # m/s, rad/s
SPACING = 0.25  # m between the points of the floor
PLAN_TOLERANCE, GOAL_TOLERANCE = 0.5, 0.25  # m
MARKING_RANGE, OBSTACLE_RADIUS = 2.5, 0.4  # m
SETTLING = 1.0  # s from reaching a goal to its success
GIVING_UP = 40.0  # s of recoveries
NO_PROGRESS, NO_PATH = 105, 208


def floor_of(site):
    """The neighbours of each point along the site's corridors."""
    neighbours = defaultdict(set)
    for leg in (leg for edge in site.edges for leg in pairwise(site.path(edge))):
        line = np.linspace(*sorted(leg), math.ceil(math.dist(*leg) / SPACING) + 1).round(3)
        for one, other in pairwise(map(tuple, line.tolist())):
            neighbours[one].add(other)
            neighbours[other].add(one)
    return neighbours


class Nav2Model:
    """A `Navigator` for the Nav2 driver. `pose` is the truth."""

    def __init__(self, site, pose, humble=False):
        self.pose = pose
        self.obstacles = set()
        self.mask = None
        self.held = False  # by an emergency stop, or by whoever drives it by hand
        self.controller_down = False
        self.lies = False  # every goal succeeds at once
        self.stops = 0  # goals at which it came to rest
        self._floor, self._humble = floor_of(site), humble
        self._seen = set()
        self._goal = self._heard = None
        self._path = []
        self._until_plan = self._failing = self._settling = self._remaining = 0.0

    def locate(self):
        return None

    def is_ready(self):
        return True

    def send(self, goal):
        if self._heard:
            self._heard.ending = Ending(aborted=True, error_code=None if self._humble else 0)
        else:
            self._until_plan = self._failing = 0.0
        self._goal, self._heard, self._settling = goal, GoalAnswers(answers=1), 0.0
        return self._heard

    def cancel(self):
        self._end(Ending(reason="cancelled"))

    def clear_costmap(self):
        self._seen.clear()

    def step(self, seconds):
        if not self._heard:
            return
        self._until_plan -= seconds
        if self._until_plan <= 0:
            self._until_plan, self._path = 1.0, self._plan()
        if self._path and not self.held and not self.controller_down and not self.lies:
            self._failing = 0.0
            self._follow(seconds)
        else:
            self._failing += seconds
        self._feed()
        if self.lies or self._settling >= SETTLING:
            self.stops += 1
            self._end(Ending(succeeded=True))
        elif self.controller_down and self._failing > 0.5:
            self._abort(0)
        elif self._failing > GIVING_UP:
            self._abort(NO_PROGRESS if self._path else NO_PATH)
        elif not self._path and not self.held and self._failing % 10 < 1.5:
            self.pose = self.pose._replace(yaw=wrapped(self.pose.yaw + seconds))

    def _feed(self):
        # Humble's first figure for a goal is that of the path before.
        stale = self._remaining if self._humble and not self._heard.feedback else None
        self._remaining = path_length([self.pose[:2], *self._path])
        self._heard.feedback = Feedback(self.pose, "map", stale or self._remaining)
        self._heard.answers += 1

    def _follow(self, seconds):
        while len(self._path) > 1 and math.dist(self.pose[:2], self._path[0]) <= SPACING:
            del self._path[0]
        if len(self._path) == 1 and math.dist(self.pose[:2], self._path[0]) <= GOAL_TOLERANCE:
            self._settling += seconds
            return
        x, y, yaw = self.pose
        heading = bearing((x, y), self._path[0])
        error, most = wrapped(heading - yaw), TURN_RATE * seconds
        stride = SPEED * seconds if abs(error) < 1 else 0.0
        yaw = wrapped(yaw + max(-most, min(most, error)))
        self.pose = Pose(x + stride * math.cos(heading), y + stride * math.sin(heading), yaw)

    def _plan(self):
        here, goal = self.pose[:2], self._goal.position
        near = {
            each for each in self._seen | self.obstacles if math.dist(each, here) < MARKING_RANGE
        }
        self._seen = (self._seen - near) | (near & self.obstacles)
        if self._is_masked(here):
            return []
        start = min(self._floor, key=lambda point: math.dist(point, here))
        before, queue = {}, [(0.0, start, None)]
        while queue and goal not in before:
            length, point, previous = heapq.heappop(queue)
            if point not in before and (point == start or self._is_free(point)):
                before[point] = previous
                for other in self._floor[point]:
                    heapq.heappush(queue, (length + math.dist(point, other), other, point))
        path = [min(before, key=lambda point: math.dist(point, goal))]
        if math.dist(path[0], goal) > PLAN_TOLERANCE:
            return []
        while before[path[-1]]:
            path.append(before[path[-1]])
        return path[::-1]

    def _is_free(self, point):
        blocked = any(math.dist(point, each) < OBSTACLE_RADIUS for each in self._seen)
        return not blocked and not self._is_masked(point)

    def _is_masked(self, point):
        mask = self.mask
        if mask is None:
            return False
        column, row = (math.floor((point[n] - mask.origin[n]) / mask.resolution) for n in (0, 1))
        rows, columns = mask.occupied.shape
        return 0 <= row < rows and 0 <= column < columns and mask.occupied[row, column]

    def _abort(self, code):
        code = None if self._humble else code
        self._end(Ending(aborted=True, error_code=code, reason="Nav2 aborted the goal"))

    def _end(self, ending):
        if self._heard:
            self._heard.ending = ending
        self._goal, self._heard, self._path = None, None, []
