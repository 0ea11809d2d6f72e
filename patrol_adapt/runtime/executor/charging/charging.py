"""Takes a robot off its patrol, to a charger, and back."""

import enum
import math
import random
from collections.abc import Callable, Container

from patrol_adapt.model.site import EdgeKey, Site
from patrol_adapt.model.strategy import State
from patrol_adapt.runtime.executor.calls import Dock
from patrol_adapt.runtime.executor.charging.berth import DOCK_REACH, Berth
from patrol_adapt.runtime.executor.charging.chargers import CHALLENGE_TIME, Chargers
from patrol_adapt.runtime.executor.charging.docking import Docking, Phase
from patrol_adapt.runtime.executor.charging.gauge import Gauge, Use
from patrol_adapt.runtime.executor.charging.health import battery_health
from patrol_adapt.runtime.executor.charging.needs import CHECK_PERIOD, Choice, Needs
from patrol_adapt.runtime.executor.charging.readings import Supply
from patrol_adapt.runtime.executor.charging.routes import way_out
from patrol_adapt.runtime.executor.clock import Clock
from patrol_adapt.runtime.executor.drivers.driver import Driver, DriveStatus
from patrol_adapt.runtime.executor.movement import Movement
from patrol_adapt.runtime.executor.orders import OrderKeeper
from patrol_adapt.runtime.executor.peers import Peers
from patrol_adapt.runtime.executor.settings import ExecutorSettings
from patrol_adapt.runtime.health import Health
from patrol_adapt.runtime.records import QUEUEING, Battery, Mode

_CLAIM_TIME = CHALLENGE_TIME + 2.0  # s from a claim to the last edge, for a challenge to arrive
_LISTENING_TIME = 3.0  # s at the start, to find the dock and hear the other robots
_FIRST_POSE_WAIT = 15.0  # s at the start; Nav2 without TF tells the pose only once it drives
_LEAST_TURN = 0.1  # of a battery, that a robot gains before it makes room for another
_QUEUE_SHARE = 2 / 3  # of the reserve, at which a robot in the queue must get its turn


class Stay(enum.Enum):
    """How long an order keeps a robot on its charger."""

    UNTIL_NEEDED = enum.auto()  # by another robot, once this one is full
    UNTIL_TOLD = enum.auto()


class Charging:
    """While it `is_active`, it moves the robot in the strategy's place."""

    def __init__(
        self,
        driver: Driver,
        dock: Dock | None,
        movement: Movement,
        order_keeper: OrderKeeper,
        peers: Peers,
        settings: ExecutorSettings,
        clock: Clock,
        rng: random.Random,
    ) -> None:
        """With no `dock`, the robot charges by standing on the charger's waypoint."""
        self.is_active = False
        self.mode, self.detail = Mode.WAITING, ""  # while it is active
        self.gauge = Gauge(settings, clock)
        self.chargers = Chargers(order_keeper, peers, clock)
        self._needs = Needs(self.gauge, self.chargers, order_keeper.schedule, settings, clock)
        self._driver = driver
        self._dock = dock
        self._movement = movement
        self._order_keeper = order_keeper
        self._settings = settings
        self._clock = clock
        self._rng = rng
        self._claim, self._claimed_at = "", 0.0
        self._docking: Docking | None = None
        self._peers = peers
        self._is_done = False  # it only has to make room
        self._may_start_docked = dock is not None
        self._check_at = 0.0
        self._ordered_stay: Stay | None = None
        self._is_called_away = False  # the order to stay has ended

    @property
    def battery(self) -> Battery | None:
        """What to tell the others. A new object tells of a real change."""
        return self._needs.told

    @property
    def is_on_dock(self) -> bool:
        """Whether something other than the driver has the robot, away from its waypoint."""
        return bool(self._docking and self._docking.berth.has_dock)

    @property
    def is_leaving(self) -> bool:
        """For an order's end."""
        return self._is_called_away and self._has_had_turn

    @property
    def _has_had_turn(self) -> bool:
        return (self.gauge.level or 0.0) >= self._settings.battery_reserve + _LEAST_TURN

    def set_stay(self, stay: Stay | None) -> None:
        """The robot has a new order, or none any more. Off a charger it chooses anew."""
        before, self._ordered_stay = self._ordered_stay, stay
        self._is_called_away = bool(self._docking and not stay and (before or self._is_called_away))
        if self.is_active and not self._docking and (stay or before):
            self._finish()

    def wants_charger(self, site: Site) -> bool:
        """For a robot at rest."""
        level = self.gauge.level
        return (
            site.has_chargers and level is not None and level < self._needs.full_level - _LEAST_TURN
        )

    def docks_at(self, site: Site, charger: str) -> bool:
        """For a robot that parks there. False if it tells no battery level."""
        if self.battery:
            self.is_active, self._is_done = True, False
            self._take(charger)
            self._begin_docking(site, charger)
        return self.is_active

    def health(self) -> list[Health]:
        site, docking = self._order_keeper.site, self._docking
        if not (site and (site.has_chargers or self.battery)):
            return []
        errors = [f"the charger {name} failed: {why}" for name, why in self.chargers.faults.items()]
        if self.is_active and self.mode is Mode.STUCK and not (docking and errors):
            errors.append(self.detail)
        detail = self.detail if self.is_active else ""
        if not site.has_chargers and (self.gauge.level or 0.0) < self._settings.battery_reserve:
            detail = "and the site has no charger; fetch the robot"
        return [battery_health(self.gauge, self.battery, self._settings, errors, detail)]

    def observe(self, *, is_patrolling: bool) -> None:
        """Call at the end of every step, also while the robot is paused."""
        use = Use.PATROLLING if is_patrolling else Use.IDLE
        if self._docking:
            use = Use.CHARGING if self._docking.phase is Phase.CHARGING else Use.AT_CHARGER
        self.gauge.advance(use)
        self._tell()

    def interrupt(self) -> None:
        """The robot must stop. It keeps its charger only if it is there."""
        if self._docking:
            self._docking.interrupt()
        else:
            self._take("")

    def holds_back(self, site: Site) -> bool:
        """For a robot that is about to join: whether it has yet to get off a dock."""
        if self._may_start_docked and self._waits_for_evidence(site):
            return True
        if docking := self._docking:
            if docking.phase is not Phase.UNDOCKING:
                docking.leave()
            docking.step()
            self._describe(docking)
            has_left = docking.phase is Phase.LEFT
            self.is_active = bool(self._claim) or not has_left
            if has_left:
                self._docking = None
        return bool(self._docking)

    def _waits_for_evidence(self, site: Site) -> bool:
        """Of whether the robot has started on a dock. If it has, that stay begins."""
        dock, pose, elapsed = self._dock, self._driver.pose, self._clock.elapsed
        status = dock.is_docked if dock else None
        if site.has_chargers and status is None:
            may_hear_more = not pose and not self._driver.needs_pose and elapsed < _FIRST_POSE_WAIT
            if may_hear_more or elapsed < _LISTENING_TIME:
                return True
        self._may_start_docked = pose is None and status is None  # the first pose may yet tell
        if not (dock and dock.is_offered and (status or (status is None and site.has_chargers))):
            return False
        chargers = [each for each in site.waypoints if each.charger]
        if pose:
            chargers = [c for c in chargers if math.dist(c.position, pose[:2]) <= DOCK_REACH]
            chargers = sorted(chargers, key=lambda c: math.dist(c.position, pose[:2]))[:1]
        charger = chargers[0] if len(chargers) == 1 else None
        berth, supply = Berth(charger, dock, self._driver, self._movement, site), self.gauge.supply
        is_fed = supply is Supply.CHARGING or (supply is Supply.FULL and not pose)
        if status or is_fed or (berth.seems_docked and not self.chargers.is_in_use(berth.name)):
            self._may_start_docked = False
            self._docking = Docking(berth, self.gauge, self._settings, self._clock)
            self._docking.leave(from_start=True)
        return False

    def takes_over(self, site: Site, place: str, edge: EdgeKey | None) -> bool:
        """For a robot that stands at `place`, or is about to leave by `edge`."""
        needs, now = self._needs, self._clock.elapsed
        if self.gauge.level is None or (not edge and now < self._check_at):
            return False
        self._check_at = now + CHECK_PERIOD
        self._tell()
        if needs.routes(site).chargers:
            is_wanted = needs.is_ordered(site, place) or self._can_rest_on_charger(site, place)
            self.is_active = is_wanted or not needs.can_afford(site, place, edge)
            self._is_done = False
        return self.is_active

    def _can_rest_on_charger(self, site: Site, place: str) -> bool:
        """A full robot leaves a free one to those in the queue."""
        choice = self._needs.choose(site, place) if self._ordered_stay else None
        if not choice or not choice.is_free or choice.charger in self.chargers.faults:
            return False
        return self.wants_charger(site) or self.chargers.lowest_in_queue() == math.inf

    def step(self, site: Site, place: str, status: DriveStatus) -> None:
        """For an active robot that stands at `place`."""
        self._movement.stand(Mode.WAITING, "")
        if self._docking:
            self._stay(site, self._docking, status)
        if self._docking:
            return
        if (
            not self._needs.routes(site).chargers
            or self._is_called_away
            or not (self._is_done or self._must_go_on(site, place))
        ):
            self._finish()
        elif not self._is_done:
            self._approach(site, place, self._needs.choose(site, place))
        elif ways := self._ways_out(site, place):
            self._drive(site, place, self._rng.choice(ways), f"leaving the charger {self._claim}")
        else:
            self._finish()

    def _ways_out(self, site: Site, place: str) -> list[str]:
        """It keeps its claim until it is out of the way of any robot that comes next."""
        if self._claim not in site.index:
            return []
        way = way_out(site, self._claim) if self._peers.present() else [self._claim]
        if place not in way:
            return []
        return self._ways_off(site, place, way[: way.index(place)])

    def _must_go_on(self, site: Site, place: str) -> bool:
        """A robot at rest that has lost its charger waits at a parking place, if it can."""
        if not self._ordered_stay or self._can_rest_on_charger(site, place):
            return True
        return not self._needs.can_afford(site, place, None)

    def _tell(self) -> None:
        is_in_need = self.is_active and not (self._ordered_stay or self.is_leaving)
        self._needs.tell(self._claim, is_docked=bool(self._docking), is_off_patrol=is_in_need)

    def _take(self, charger: str) -> None:
        if charger != self._claim:
            self._claim, self._claimed_at = charger, self._clock.elapsed
            self._tell()

    def _finish(self) -> None:
        self.chargers.finish_order()
        self.is_active = self._is_called_away = False
        self._take("")

    def _approach(self, site: Site, place: str, choice: Choice | None) -> None:
        self._take(choice.charger if choice and choice.is_free else "")
        if not choice:
            self.mode, self.detail = Mode.STUCK, "no open way leads to a charger"
            return
        name, route, is_free = choice
        going = f"going to the charger {name}"
        is_last = not route.edges or route.first in way_out(site, name)
        if route.first_wait:
            self.mode, self.detail = Mode.WAITING, f"waiting for the way to {name} to open"
        elif not is_free:
            self._queue(site, place, choice)
        elif is_last and self._clock.elapsed < self._claimed_at + _CLAIM_TIME:
            self.mode, self.detail = Mode.RETURNING, going
        elif route.edges:
            self._drive(site, place, route.first, going)
        else:
            self._begin_docking(site, name)

    def _queue(self, site: Site, place: str, choice: Choice) -> None:
        """As near as it can, while clear of the holder's way there and of the way out."""
        name, route, _ = choice
        way, coming = way_out(site, name), self._needs.holders_way(site, name)
        if place in way:
            barred = way[: way.index(place)] + [each for each in coming if each not in way]
            ways = self._ways_off(site, place, barred)
        else:
            ways = [route.first] if place in coming or route.first not in (*way, *coming) else []
        if not ways:
            self.mode, self.detail = Mode.WAITING, QUEUEING
        else:
            why = "making room at" if place in (*way, *coming) else "going to the charger"
            self._drive(site, place, self._rng.choice(ways), f"{why} {name}")

    def _drive(self, site: Site, place: str, to: str, detail: str) -> None:
        self.mode, self.detail = Mode.RETURNING, detail
        self._movement.choose(State(to, 0))
        self._movement.set_off(site, (place, to), stops=to == self._claim)

    def _ways_off(self, site: Site, place: str, behind: Container[str] = ()) -> list[str]:
        """The neighbours to go on to from a charger: the free and safe ones, if there are any."""
        keeper, needs = self._order_keeper, self._needs
        names = [n for n in site.exits[place] if n != place and n not in behind]
        names = [name for name in names if not keeper.closes_too_soon((place, name))]
        preferences: list[Callable[[str], bool]] = [
            lambda name: not self._peers.is_any_standing_at(site.waypoint(name).position),
            lambda name: not site.waypoint(name).charger,
            lambda name: needs.can_afford(site, place, (place, name)),
        ]
        for prefers in preferences:
            names = list(filter(prefers, names)) or names
        return names

    def _begin_docking(self, site: Site, charger: str) -> None:
        dock = self._dock if self._dock and self._dock.is_offered else None
        berth = Berth(site.waypoint(charger), dock, self._driver, self._movement, site)
        self._driver.stop()
        self._docking = Docking(berth, self.gauge, self._settings, self._clock)
        self._describe(self._docking)

    def _stay(self, site: Site, docking: Docking, status: DriveStatus) -> None:
        docking.berth.step(status, site)
        before, name = docking.phase, docking.charger
        docking.step()
        phase = docking.phase
        if phase is Phase.LEFT:
            self._docking = None
            return
        if phase is not before and phase is Phase.CHARGING:
            self.chargers.note_taken(name)
        if phase is not before and phase in (Phase.FULL, Phase.FAILED):
            self.chargers.note_fault(name, docking.trouble if phase is Phase.FAILED else "")
        if phase is Phase.FULL and phase is not before:
            self._needs.full_level = min(self.gauge.level or 0.0, self._settings.battery_resume)
        if phase is not Phase.UNDOCKING and self._should_leave(site, docking):
            docking.leave()
        self._describe(docking)

    def _should_leave(self, site: Site, docking: Docking) -> bool:
        """Also decides whether it then goes back to its patrol, or on to another charger."""
        name, level, settings = docking.charger, self.gauge.level or 0.0, self._settings
        battery, failed = self.battery, docking.phase is Phase.FAILED
        if self._ordered_stay is Stay.UNTIL_TOLD:
            return False
        if self.is_leaving:
            return True
        if self._ordered_stay and docking.phase is Phase.FULL:
            self._is_done = True
            return self.chargers.lowest_in_queue() < math.inf
        if battery and self.chargers.holder(site.waypoint(name), battery, is_desperate=False):
            self._is_done = False
            return True  # two robots did not hear each other in time
        if failed and level < settings.ample_level:
            choice, self._is_done = self._needs.choose(site, name), False
            return bool(choice and choice.charger not in self.chargers.faults)
        is_owed = self.chargers.lowest_in_queue() <= _QUEUE_SHARE * settings.battery_reserve
        if not (failed or docking.phase is Phase.FULL or (is_owed and self._has_had_turn)):
            return False
        ways, self._is_done = self._ways_off(site, name), True
        if not ways or self._needs.can_afford(site, name, (name, ways[0])):
            return bool(ways)
        return is_owed and docking.phase is Phase.FULL

    def _describe(self, docking: Docking) -> None:
        name = docking.charger
        self.mode = Mode.WAITING
        if docking.phase is Phase.FAILED:
            self.mode, self.detail = Mode.STUCK, f"the charger {name} failed: {docking.trouble}"
        elif docking.is_trapped:
            self.mode, self.detail = Mode.STUCK, f"the robot cannot undock: {docking.trouble}"
        elif docking.phase is Phase.FULL and self._ordered_stay:
            self.detail = f"charged at {name}"
        elif docking.phase is Phase.FULL:
            self.detail = f"charged, but it could not get back to {name} if it left"
        elif docking.phase is Phase.UNDOCKING:
            self.detail = "undocking"
        else:
            self.detail = (
                f"{'charging' if docking.phase is Phase.CHARGING else 'docking'} at {name}"
            )
