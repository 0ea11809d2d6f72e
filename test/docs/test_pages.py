import re

import pytest

from support.manual import PAGES, ROOT, prose

EACH_PAGE = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", prose(page))
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def links(page):
    """The file and the anchor of each link within the repository."""
    found = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page))
    return [((page.parent / file).resolve() if file else page, anchor) for file, anchor in found]


@EACH_PAGE
def test_links_lead_somewhere(page):
    broken = [
        f"{file.name}#{anchor}"
        for file, anchor in links(page)
        if not file.exists() or (anchor and anchor not in anchors(file))
    ]
    assert broken == []


def test_the_readme_leads_to_every_page():
    readme, *others = PAGES
    assert set(others) - {file for file, _ in links(readme)} == set()


@EACH_PAGE
def test_source_files_that_are_named_exist(page):
    folders = "patrol_adapt", "cpp_eval", "benchmarks", "launch", "test", "tools"
    present = [f"/{path}" for name in folders for path in (ROOT / name).rglob("*.*")]
    named = set(re.findall(r"`([\w/.]+\.(?:py|hpp|cpp))`", prose(page))) - {"setup.py"}
    assert [name for name in named if not any(path.endswith(f"/{name}") for path in present)] == []
