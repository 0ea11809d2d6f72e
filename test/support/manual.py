"""Reads the README and the pages under docs/."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    """The text of each fenced block in that language."""
    text = (ROOT / page).read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```$", text, re.MULTILINE | re.DOTALL)


def prose(page):
    return re.sub(r"(?ms)^```.*?^```$", "", (ROOT / page).read_text(encoding="utf-8"))


def commands(page):
    """Each shell command, with its continued lines joined."""
    return "".join(blocks(page, "sh")).replace("\\\n", "").splitlines()


def files_to_save(page):
    """The text of each file that the reader is told to save, by its name."""
    text = (ROOT / page).read_text(encoding="utf-8")
    return dict(re.findall(r"(?s)Save\sthis\sas\s`([\w.]+)`[^`]*```\w+\n(.*?)```", text))
