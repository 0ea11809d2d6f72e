"""1543e88.txt lists each released module, and after it its public classes and functions."""

import importlib
from pathlib import Path

import pytest

from patrol_adapt.former_names import FORMER_NAMES

RELEASED = {
    module: names
    for module, *names in map(
        str.split, Path(__file__).with_name("1543e88.txt").read_text().splitlines()
    )
}


@pytest.mark.parametrize("module", RELEASED)
def test_a_released_module_still_has_its_classes_and_functions(module):
    if module == "patrol_adapt.ros.launch_actions":
        found = importlib.util.find_spec(module)  # importing it would need `launch`
        assert Path(found.origin).is_file()
    else:
        present = vars(importlib.import_module(module))
        assert [name for name in RELEASED[module] if name not in present] == []


def test_a_former_name_gives_the_very_same_class():
    from patrol_adapt.runtime.monitor.sites_and_plans import SitesAndPlans
    from patrol_adapt.runtime.risk.ledger import Ledger

    assert Ledger is SitesAndPlans


def test_the_table_lists_released_modules_alone():
    assert {f"patrol_adapt.{name}" for name in FORMER_NAMES} <= RELEASED.keys()


def test_a_name_that_never_was_is_still_an_import_error():
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module("patrol_adapt.runtime.risk.nothing")
