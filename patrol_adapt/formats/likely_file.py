"""A likely change as users give it: the changed site's file, and a chance."""

from pathlib import Path

from patrol_adapt.formats.fields import as_number
from patrol_adapt.formats.site_file import load_site
from patrol_adapt.formats.text import errors_in
from patrol_adapt.model.site import Site
from patrol_adapt.planning.foresight.outlook import Likely, check_likely


def load_likely(path: str | Path, chance: str, site: Site) -> Likely:
    """The chance is such as `0.25` or `25%`."""
    changed = load_site(path, allow_dead_ends=True)
    with errors_in(path):
        number = as_number(chance.removesuffix("%"), "its chance")
        likely = Likely(changed, number / 100 if chance.endswith("%") else number)
        check_likely(site, [likely])
    return likely
