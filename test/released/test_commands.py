"""Every command, flag and JSON key."""

import json
import re
import shlex
import shutil
from importlib.metadata import entry_points, version

import pytest
from released.pins import FIXTURES, pinned

from patrol_adapt.cli.main import main
from patrol_adapt.sim.example import EXAMPLE_MAP, EXAMPLE_SITE

COMMANDS = pinned("commands")


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(FIXTURES, tmp_path / "files"))
    shutil.copytree(EXAMPLE_MAP.parent, "gallery")
    shutil.copy(EXAMPLE_SITE, "gallery.yaml")
    (tmp_path / "files/points.csv").write_text("name,x,y\ngate,0,0\nvault,8,0\nbay,8,6\n")


def missing(shape, value, place=""):
    """Where `value` departs from `shape`. `*` stands for any name, and null fits any type."""
    if value is None:
        return []
    if isinstance(shape, str):
        kinds = {"number": (int, float), "text": (str,), "flag": (bool,), "list": (list,)}
        return [] if shape == "any" or type(value) in kinds[shape] else [place]
    if type(value) is not type(shape):
        return [place]
    if isinstance(shape, list):
        return [fault for item in value for fault in missing(shape[0], item, f"{place}[]")]
    if "*" in shape:
        return missing([shape["*"]], list(value.values()), place)
    return [
        fault
        for key, inner in shape.items()
        for fault in (missing(inner, value[key], f"{place}.{key}") if key in value else [key])
    ]


def test_the_comparison_allows_additions_and_nothing_else():
    shape = {"a": [{"b": "number"}], "c": {"*": "flag"}}
    assert missing(shape, {"a": [{"b": 1, "new": 2}], "c": {"x": True}, "new": 3}) == []
    assert missing(shape, {"a": [{"renamed": 1}], "c": {"x": 1}}) == ["b", ".c[]"]
    assert missing(shape, {"a": {}}) == [".a", "c"]


@pytest.mark.parametrize("line", COMMANDS["runs"])
def test_a_command_line_runs_and_prints_its_keys(line, capsys):
    assert main([*shlex.split(line), "--json"]) == 0
    assert missing(COMMANDS["runs"][line], json.loads(capsys.readouterr().out)) == []


@pytest.mark.parametrize("line", COMMANDS["refused"])
def test_a_command_line_is_understood_and_its_missing_file_gives_status_2(line, capsys):
    assert main(shlex.split(line)) == 2
    assert "absent" in capsys.readouterr().err


@pytest.mark.parametrize(("command", "flags"), pinned("flags").items())
def test_a_command_keeps_its_flags(command, flags, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([command, "--help"])
    assert set(flags) <= set(re.findall(r"-[\w-]+", capsys.readouterr().out))


def test_the_command_is_installed_and_tells_its_version(capsys):
    assert {each.load() for each in entry_points(group="console_scripts", name="patrol")} == {main}
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    assert capsys.readouterr().out.strip() == version("patrol_adapt")
