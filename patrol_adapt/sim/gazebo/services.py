"""Changes a running world through the `gz` command, which every Gazebo user has."""

import json
import subprocess
from collections.abc import Callable
from xml.etree.ElementTree import Element

from patrol_adapt.sim import sdf
from patrol_adapt.sim.world import WORLD_NAME

_PATIENCE = 10  # s


class RunningWorld:
    """Each call waits for Gazebo's answer, and tells `log` how it went."""

    def __init__(self, log: Callable[[str], object]) -> None:
        self._log = log

    def create(self, model: Element) -> bool:
        """Add the model. Gazebo ignores a second one of the same name."""
        text = " ".join(sdf.document(model).split())
        request = f"sdf: {json.dumps(text)}"
        return self._call("create", "EntityFactory", request, model.attrib["name"])

    def remove(self, name: str) -> bool:
        """Take the model away."""
        return self._call("remove", "Entity", f"name: {json.dumps(name)}, type: MODEL", name)

    def _call(self, verb: str, request_type: str, request: str, name: str) -> bool:
        command = [
            *("gz", "service", "--service", f"/world/{WORLD_NAME}/{verb}"),
            *("--reqtype", f"gz.msgs.{request_type}", "--reptype", "gz.msgs.Boolean"),
            *("--timeout", str(1000 * _PATIENCE), "--req", request),
        ]
        try:
            result = subprocess.run(command, capture_output=True, text=True)
            answer = (result.stdout + result.stderr).strip()
        except OSError as error:
            answer = str(error)
        is_done = "data: true" in answer
        self._log(f"Gazebo {verb}d {name}." if is_done else f"Cannot {verb} {name}: {answer}")
        return is_done
