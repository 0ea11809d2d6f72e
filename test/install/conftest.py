"""`make test-install` runs the *_checks.py files here. They compile and download for minutes."""

import shutil

import pytest

from support.installs import CHECKOUT, run


@pytest.fixture(scope="session")
def repository(tmp_path_factory):
    """The work tree as a commit of its own: with uncommitted edits, without anything built."""
    folder = tmp_path_factory.mktemp("repository")
    listing = run(
        "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=CHECKOUT
    )
    for name in filter(None, listing.split("\0")):
        if (CHECKOUT / name).exists():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(CHECKOUT / name, folder / name, follow_symlinks=False)
    author = "-c", "user.name=test", "-c", "user.email=test@localhost", "-c", "commit.gpgsign=false"
    for command in ["init"], ["add", "."], [*author, "commit", "--no-verify", "-m", "Snapshot"]:
        run("git", *command, cwd=folder)
    return folder
