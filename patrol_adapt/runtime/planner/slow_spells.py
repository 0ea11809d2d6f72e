"""Finds the drives of a slow spell that is over, which say nothing of the drives to come."""

import math
from collections.abc import Sequence

import numpy as np

from patrol_adapt.evaluation.moves import Indices, Mask
from patrol_adapt.model.site import EdgeKey, Site
from patrol_adapt.runtime.planner.drive_estimate import (
    BEYOND_DOUBT,
    FEWEST_CORRIDORS,
    Drive,
    evidence,
)

_FACTORS = (
    1.02,
    1.08,
    1.2,
    1.4,
    1.7,
    2.2,
    3.0,
    5.0,
)  # of an edge's time; each is looked at by itself


def without_past_spells(site: Site, drives: Sequence[Drive], edges: set[EdgeKey]) -> list[Drive]:
    """Looks for spells of the whole site, and for those of these edges alone."""
    drives = [drive for drive in drives if drive.edge in site.edge_by_key]
    seconds = np.array([drive.seconds - site.turn_time * drive.turned_back for drive in drives])
    factors = seconds / [site.edge_by_key[drive.edge].time for drive in drives]
    rows: dict[EdgeKey, list[int]] = {edge: [] for edge in edges}
    for row, drive in enumerate(drives):
        rows.get(drive.edge, []).append(row)
    kept = np.ones(len(drives), dtype=bool)
    for factor in _FACTORS:
        is_late = factors > factor
        if not is_late.any():
            break
        spell = _past_spell(is_late)
        if len({frozenset(drives[row].edge) for row in spell}) >= FEWEST_CORRIDORS:
            kept[spell] = False
        for own in map(np.array, filter(None, rows.values())):
            kept[own[_past_spell(is_late[own])]] = False
    return [drive for drive, is_kept in zip(drives, kept, strict=True) if is_kept]


def _past_spell(is_late: Mask) -> Indices:
    """The late drives of the densest stretch, if the drives since then are clearly better."""
    count, none = len(is_late), np.array([], dtype=np.intp)
    rate = is_late.mean() if count else 0.0
    if not 0 < rate < 1:
        return none
    gains = np.where(is_late, math.log((1 + rate) / 2 / rate), math.log(0.5))
    scores = np.concatenate([[0], np.cumsum(gains)])
    end = int((scores - np.minimum.accumulate(scores)).argmax())
    start = int(scores[: end + 1].argmin())
    late = np.array([is_late[start:end].sum(), is_late[end:].sum()])
    counts = np.array([end - start, count - end])
    # The stretch was picked from many, so it must stand out the more.
    if evidence(late, counts, late.sum() / counts.sum()).sum() < BEYOND_DOUBT + math.log(count):
        return none
    return start + np.flatnonzero(is_late[start:end])
