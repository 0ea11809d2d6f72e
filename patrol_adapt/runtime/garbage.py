"""Keeps Python's full garbage collections, which stop every thread, out of the answer to a change.

Left alone they come when many objects are made, which is when a plan is written or read.
"""

import gc

COLLECTION_PERIOD = 30.0  # s
_NEVER = 2**30
_YOUNG_COLLECTIONS = 10  # before a full one is due, as by Python's default


def defer_full_collections() -> None:
    """The caller must then run `collect_if_due` once in each `COLLECTION_PERIOD`."""
    gc.freeze()  # what the imports made stays anyway
    gc.set_threshold(*gc.get_threshold()[:2], _NEVER)


def collect_if_due() -> None:
    if gc.get_count()[2] >= _YOUNG_COLLECTIONS:
        gc.collect()
