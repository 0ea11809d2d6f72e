"""What a launch file would start, worked out without `launch`."""

import os
from pathlib import Path
from types import SimpleNamespace

from patrol_adapt.ros.launching.arguments import Values
from patrol_adapt.ros.launching.programs import programs

LAUNCH_FILES = Path(__file__).parents[2] / "launch"
AWKWARD = 'it\'s $(a) "b": #ü; &c'


def started(content, **arguments):
    """The programs by label. As `launch` does, it fills in defaults and passes all as text."""
    defaults = {name: each.default for name, each in content.arguments.items()}
    given = defaults | {name: str(value) for name, value in arguments.items()}
    assert None not in given.values(), "a required argument is missing"
    assert given.keys() - defaults.keys() <= {"ros_namespace"}, "an argument is not declared"
    values = Values(SimpleNamespace(launch_configurations=given))
    found = programs(values, content.set_up(values), str(LAUNCH_FILES / "any.launch.py"))
    assert len({program.label for program in found}) == len(found)
    return {program.label: program for program in found}


class Prefix:
    """An install prefix for stand-ins of other packages and their programs."""

    def __init__(self, folder):
        self.folder = folder
        self._index = folder / "share/ament_index/resource_index/packages"
        self._index.mkdir(parents=True)

    def before(self, environment):
        """The variables that put this prefix first."""
        folders = {"AMENT_PREFIX_PATH": self.folder, "PATH": self.folder / "bin"}
        return {name: f"{path}{os.pathsep}{environment[name]}" for name, path in folders.items()}

    def add_package(self, package):
        (self._index / package).touch()

    def add_program(self, executable, package=None, text=""):
        path = self.folder / (f"lib/{package}" if package else "bin") / executable
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
        path.chmod(0o755)
        if package:
            self.add_package(package)
