import os
import shutil
import subprocess
from dataclasses import replace
from html.parser import HTMLParser

import pytest

from patrol_adapt.report.analysis import analyze_bag
from patrol_adapt.report.page import report_page, write_report
from patrol_adapt.runtime.records import Event, RobotReport
from support.scene import loop, square, walk
from support.scene_bags import night, write_bag

NAMES = ["<script>alert(1)</script>", '"><img src=x onerror=y>', "$\\frac{a$ & </svg>", "金庫"]
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.links, self.texts = [], [], []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name.endswith(("src", "href"))]

    def handle_data(self, data):
        self.texts.append(data)


@pytest.fixture(scope="module")
def hostile(tmp_path_factory):
    site = replace(square(names=NAMES), name="</title><script>")
    scene = night(site, {"<iframe>": walk(NAMES)}).run(60)
    scene.change(site, "<object>")
    scene.offer({"<iframe>": walk(NAMES[:3], starts=NAMES)})
    return analyze_bag(write_bag(tmp_path_factory.mktemp("page") / "bag", scene.run(60).records))


def check_names_stay_text(page):
    assert not {"script", "img", "iframe", "object", "link"} & set(page.tags)
    assert all(link.startswith(("#", "data:")) for link in page.links)
    assert {*NAMES, "<iframe>", "<object>"} <= set(page.texts)
    assert page.tags.count("svg") == 3


def test_the_verdict_comes_first_and_names_stay_text(hostile):
    page = Page(report_page(hostile))
    check_names_stay_text(page)
    order = [hostile.verdict, "Map", "The night", "Targets", "Details for the engineer", "Changes"]
    assert sorted(order, key=page.texts.index) == order


@pytest.mark.skipif(not CHROMIUM, reason="needs Chromium")
def test_a_browser_reads_it_the_same_way(hostile, tmp_path):
    write_report(hostile, tmp_path / "report.html")
    flags = ["headless", "disable-gpu", "disable-quic", "no-first-run", "disable-sync", "dump-dom"]
    flags += ["disable-background-networking", "disable-component-update"]
    flags += [f"user-data-dir={tmp_path / 'profile'}", *["no-sandbox"] * (os.geteuid() == 0)]
    command = [CHROMIUM, *(f"--{flag}" for flag in flags), (tmp_path / "report.html").as_uri()]
    shown = subprocess.run(command, capture_output=True, check=True, timeout=120).stdout
    check_names_stay_text(Page(shown.decode()))


def test_a_bag_without_reports_still_gets_a_page(tmp_path):
    records = [entry for entry in night().run(5).records if not isinstance(entry[1], RobotReport)]
    html = report_page(analyze_bag(write_bag(tmp_path / "bag", records)))
    assert "too little to tell" in html
    assert "no message on patrol/state" in html


def test_the_timeline_holds_a_peak_until_the_attacks_under_way_are_over(tmp_path):
    scene = night(square(attack_time=16), loop("abcd")).run(50).run_until(Event.DEPARTURE)
    changed_at = scene.now
    scene.offer(loop("adcb"))
    facts = analyze_bag(write_bag(tmp_path / "bag", scene.run(60).records)).facts
    steps = [(each.start, each.exposure) for each in facts.timeline]
    assert [exposure for _, exposure in steps[:3]] == [0, 0, 100]
    assert (steps[2][0], steps[-1][1]) == (changed_at, 0)
    fall = next(time for time, exposure in steps[2:] if exposure == 0)
    assert 12 <= fall - changed_at <= scene.reports(Event.SWITCH)[0].stamp + 18 - changed_at
