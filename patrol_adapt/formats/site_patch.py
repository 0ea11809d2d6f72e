"""Writes an edited site into the text of its file, which keeps its comments and its form."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from patrol_adapt.formats.fields import Fields, as_flag, as_name
from patrol_adapt.formats.site_file import (
    document_text,
    edge_entries,
    site_from_document,
    site_to_document,
    target_entry,
    waypoint_entry,
)
from patrol_adapt.formats.yaml_lines import YamlLines
from patrol_adapt.formats.yaml_text import parse_yaml
from patrol_adapt.model.site import Site, Waypoint
from patrol_adapt.model.targets import Target

Entries = list[dict[str, object]]


class _ListEdit(NamedTuple):
    rewritten: list[tuple[bool, Entries]]  # for each entry: whether it differs, and what it becomes
    added: Entries


def patched_text(text: str, site: Site, extras: Mapping[str, object], default_name: str) -> str:
    """`extras` are further top-level keys to set. An entry that changes is put on one line."""
    fields, file = Fields(parse_yaml(text)), YamlLines(text)
    old = site_from_document(fields.mapping, default_name=default_name)
    before, after = site_to_document(old), {**site_to_document(site), **extras}
    if not file.keys:
        return document_text(after)
    if old.is_tick_chosen and site.is_tick_chosen:
        del before["tick"], after["tick"]
    before |= dict.fromkeys(extras)
    lists = {
        "waypoints": _named(old.waypoints, site.waypoints, waypoint_entry),
        "targets": _named(old.other_targets, site.other_targets, target_entry),
        "edges": _edges(fields.entries("edges"), old, site),
    }
    changed = {key for key in {**before, **after} if before.get(key) != after.get(key)}
    changed |= {"edges"} if old.speed != site.speed else set()
    by_entry = {
        key: list(zip(file.keys[key].entries, edit.rewritten, strict=True))
        for key, edit in lists.items()
        if key in file.keys and file.keys[key].entries and after.get(key)
    }
    # What refers to an anchor that is rewritten must be written out.
    loses_anchor = any(
        any(run.has_anchor and differs for run, (differs, _) in by_entry[key])
        if key in by_entry
        else run.has_anchor
        for key, run in file.keys.items()
        if key in changed
    )
    for key in {**after, **before}:
        if key in by_entry:
            for run, (differs, entries) in by_entry[key]:
                if differs or (loses_anchor and run.has_alias):
                    file.set_entry(run, entries)
            file.add_entries(key, lists[key].added)
        elif key in changed or (loses_anchor and key in file.keys and file.keys[key].has_alias):
            file.set_key(key, after.get(key))
    return file.text


def _named(
    old: Sequence[Waypoint | Target],
    new: Sequence[Waypoint | Target],
    entry: Callable[..., dict[str, object]],
) -> _ListEdit:
    """A new name at the place of one that has gone takes over its line."""
    names, left = {each.name for each in old}, {each.name: each for each in new}
    renamed = {each.position: each.name for each in new if each.name not in names}
    rewritten = []
    for each in old:
        now = left.pop(each.name if each.name in left else renamed.get(each.position, ""), None)
        rewritten.append((now != each, [entry(now)] if now else []))
    return _ListEdit(rewritten, [entry(each) for each in left.values()])


def _edges(entries: Sequence[Fields], old: Site, new: Site) -> _ListEdit:
    left = dict(new.edge_by_key)

    def rewritten() -> Iterator[tuple[bool, Entries]]:
        for fields in entries:
            key = fields.required("from", as_name), fields.required("to", as_name)
            is_one_way = fields.optional("one_way", as_flag, False)
            before = [old.edge_by_key[k] for k in {key: 0, key if is_one_way else key[::-1]: 0}]
            after = [left.pop(edge.key) for edge in before if edge.key in left]
            yield before != after or old.speed != new.speed, list(edge_entries(after))

    return _ListEdit(list(rewritten()), list(edge_entries(list(left.values()))))
