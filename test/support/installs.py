"""What the checks of a pip install and of a colcon workspace share."""

import subprocess
from pathlib import Path

CHECKOUT = Path(__file__).parents[2]


def run(*command, cwd, env=None):
    """The standard output of a command that must succeed."""
    result = subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True)
    assert result.returncode == 0, f"{command}\n{result.stdout}\n{result.stderr}"
    return result.stdout


def missing_files(source, installed):
    """Files under `source` that `installed` lacks. Git lists a linked folder as one file."""
    names = run("git", "ls-files", cwd=source).splitlines()
    assert names
    return [name for name in names if not (installed / name).exists()]
