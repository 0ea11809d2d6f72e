"""Rewrites entries of a YAML file by whole lines, and leaves the rest as its user typed it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import yaml

_DUMPER = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
_OPENING = (
    *(yaml.BlockMappingStartToken, yaml.BlockSequenceStartToken),
    *(yaml.FlowMappingStartToken, yaml.FlowSequenceStartToken),
)
_CLOSING = yaml.BlockEndToken, yaml.FlowMappingEndToken, yaml.FlowSequenceEndToken


def one_line(value: object) -> str:
    text: str = yaml.dump(
        value,
        Dumper=_DUMPER,
        default_flow_style=True,
        sort_keys=False,
        allow_unicode=True,
        width=2**30,
    )
    return text.rstrip("\n")


def key_lines(key: str, value: object) -> list[str]:
    """One for each entry of a list."""
    if isinstance(value, list) and value:
        return [f"{key}:", *(f"  - {one_line(entry)}" for entry in value)]
    return [one_line({key: value})[1:-1]]


@dataclass
class Run:
    """The lines of a top-level key, or of an entry of its list, but for those with no content."""

    column: int
    lines: list[int] = field(default_factory=list)
    entries: list["Run"] = field(default_factory=list)
    has_anchor: bool = False
    has_alias: bool = False


class YamlLines:
    """For a valid file with a mapping at its top. JSON has no `keys` that can be rewritten."""

    def __init__(self, text: str) -> None:
        self.keys: dict[str, Run] = {}
        self._lines = [[line] for line in text.split("\n")]
        self._comments: dict[int, str] = {}  # that follow content, by line
        self._new_keys: list[str] = []
        self._scan(text)

    def _scan(self, text: str) -> None:
        depth, runs = 0, list[Run]()
        tokens: list[Any] = list(yaml.scan(text, yaml.CBaseLoader))
        for number, token in enumerate(tokens):
            start, end = token.start_mark, token.end_mark
            if depth == 0 and isinstance(token, yaml.FlowMappingStartToken):
                return
            depth += isinstance(token, _OPENING) - isinstance(token, _CLOSING)
            if depth == 1 and isinstance(token, yaml.KeyToken):
                key = next(t for t in tokens[number:] if isinstance(t, yaml.ScalarToken))
                runs = [self.keys.setdefault(key.value, Run(start.column))]
            elif depth <= 2 and isinstance(token, yaml.BlockEntryToken):
                if len(runs) == 1 or runs[1].column == start.column:
                    runs[1:] = [Run(start.column)]
                    runs[0].entries.append(runs[1])
            if depth and end.index > start.index:
                last = end.line - (end.column == 0)
                self._comments[last] = self._lines[last][0][end.column :] if end.column else ""
                for run in runs:
                    run.lines += [n for n in range(start.line, last + 1) if [n] > run.lines[-1:]]
                    run.has_anchor |= isinstance(token, yaml.AnchorToken)
                    run.has_alias |= isinstance(token, yaml.AliasToken)

    def set_key(self, key: str, value: object) -> None:
        """None removes it."""
        last = list(self.keys.values())[-1]
        lines = [] if value is None else [" " * last.column + n for n in key_lines(key, value)]
        if key in self.keys:
            self._replace(self.keys[key], lines)
        else:
            self._new_keys += lines

    def set_entry(self, run: Run, values: Sequence[object]) -> None:
        """None, one or several take its place."""
        self._replace(run, _entry_lines(run, values))

    def add_entries(self, key: str, values: Sequence[object]) -> None:
        last = self.keys[key].entries[-1]
        self._lines[last.lines[-1]] += _entry_lines(last, values)

    def _replace(self, run: Run, lines: list[str]) -> None:
        comments = "".join(self._comments.get(number, "").rstrip() for number in run.lines)
        for number in run.lines:
            self._lines[number] = []
        self._lines[run.lines[0]] = [lines[0] + comments, *lines[1:]] if lines else []

    @property
    def text(self) -> str:
        end = list(self.keys.values())[-1].lines[-1] + 1
        parts = *self._lines[:end], self._new_keys, *self._lines[end:]
        return "\n".join(line for lines in parts for line in lines)


def _entry_lines(like: Run, values: Sequence[object]) -> list[str]:
    return [f"{' ' * like.column}- {one_line(value)}" for value in values]
