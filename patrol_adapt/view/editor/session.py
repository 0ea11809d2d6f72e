"""One site file being edited: its drafts, for undoing, and the saving."""

from collections import deque
from dataclasses import replace
from itertools import count
from pathlib import Path

from patrol_adapt.formats.atomic import require_writable, write_atomically
from patrol_adapt.formats.drawing_rules import DrawingRules, drawing_keys, read_drawing_rules
from patrol_adapt.formats.fields import Fields
from patrol_adapt.formats.importers.build import ImportOptions, import_site
from patrol_adapt.formats.occupancy_map import load_occupancy_map
from patrol_adapt.formats.site_file import document_text, load_site, site_to_document
from patrol_adapt.formats.site_patch import patched_text
from patrol_adapt.formats.text import errors_in, read_text
from patrol_adapt.formats.yaml_text import parse_yaml
from patrol_adapt.model.errors import InputError
from patrol_adapt.view.editor.changes import Changes
from patrol_adapt.view.editor.draft import Draft

_MOST_UNDONE = 200


class Session:
    """A file that does not exist yet begins as the map's routes, with nothing to protect."""

    def __init__(self, path: Path, map_path: Path | None) -> None:
        require_writable(path, inputs=[map_path])
        self.path, self._on_disk = path, _content(path)
        self._text = read_text(path) if path.exists() else None
        with errors_in(path):
            document = {} if self._text is None else parse_yaml(self._text)
            rules = read_drawing_rules(document, path)
        site = None if self._text is None else load_site(path, allow_dead_ends=True)
        if (map_path := map_path or rules.map) is None:
            raise InputError("give --map, the YAML file of the map to draw on")
        self.grid, rules = load_occupancy_map(map_path), replace(rules, map=map_path)
        self.draft = Draft.of(site, rules) if site else _routes_alone(map_path, rules, path.stem)
        self._saved = self.draft if site else None
        self._changes = Changes(self.grid)
        self._earlier: deque[Draft] = deque(maxlen=_MOST_UNDONE)
        self._later: list[Draft] = []
        self.version = 0  # counts every change, so that a page cannot edit what it has not seen

    @property
    def is_saved(self) -> bool:
        return self.draft == self._saved

    @property
    def can_undo(self) -> bool:
        return bool(self._earlier)

    @property
    def can_redo(self) -> bool:
        return bool(self._later)

    def change(self, request: Fields) -> None:
        draft = self._changes.applied(self.draft, request)
        if draft != self.draft:
            self._earlier.append(self.draft)
            self._later.clear()
            self._show(draft)

    def undo(self) -> None:
        if self._earlier:
            self._later.append(self.draft)
            self._show(replace(self._earlier.pop(), notes=()))

    def redo(self) -> None:
        if self._later:
            self._earlier.append(self.draft)
            self._show(self._later.pop())

    def _show(self, draft: Draft) -> None:
        self.draft, self.version = draft, self.version + 1

    def save(self, name: str = "") -> None:
        """With a name, into a new file in the same folder, which is then the one being edited."""
        if name != Path(name).name:
            raise InputError("give a file name, with no folder")
        path, expected = (self.path.with_name(name), None) if name else (self.path, self._on_disk)
        site, extras = self.draft.site, drawing_keys(self.draft.rules, path)
        if self._text is None:
            text = document_text(site_to_document(site) | extras)
        else:
            text = patched_text(self._text, site, extras, self.path.stem)
        try:
            if _content(path) != expected:
                why = "exists already" if expected is None else "has been changed by something else"
                raise InputError(f"{path.name} {why}; save under another name")
            write_atomically(path, text)
        except OSError as error:
            raise InputError(f"cannot write {path.name}: {error.strerror}") from None
        self.path, self._on_disk, self._text, self._saved = path, text.encode(), text, self.draft

    def keep_unsaved(self) -> str:
        """Saves into a new file beside the site's, and says what came of that."""
        names = (f"{self.path.stem}.unsaved{number or ''}.yaml" for number in count())
        try:
            self.save(next(name for name in names if not self.path.with_name(name).exists()))
        except InputError as error:
            return f"The changes were not saved: {error}."
        return f"The changes that were not saved are in {self.path}."


def _content(path: Path) -> bytes | None:
    return path.read_bytes() if path.is_file() else None


def _routes_alone(map_path: Path, rules: DrawingRules, name: str) -> Draft:
    draft = Draft.of(import_site(map_path, ImportOptions(name=name)).site, rules)
    plain = (replace(each, cost=0.0, attack_time=None) for each in draft.waypoints.values())
    return replace(draft, waypoints={each.name: each for each in plain}, chooses_tick=True)
