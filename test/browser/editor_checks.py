"""`patrol edit` in real Chromium, as a new user would use it."""

import re
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest
import yaml

from patrol_adapt import api
from patrol_adapt.sim.example import EXAMPLE_MAP
from support.browser import PHONE, EditorPage
from tools.chromium import chromium

PATROL = Path(sys.executable).with_name("patrol")
NAME = '"><img src=x onerror=y> 金庫'


@contextmanager
def edited(folder, map_path):
    """The address, until the command is stopped as by Ctrl-C."""
    command = [PATROL, "edit", "--map", map_path]
    with subprocess.Popen(command, cwd=folder, stderr=subprocess.PIPE, text=True) as process:
        try:
            yield re.search(r"http://\S+", process.stderr.readline())[0]
        finally:
            process.send_signal(signal.SIGINT)
    assert process.returncode == 0


@pytest.fixture(scope="module")
def driver():
    with chromium() as driver:
        yield driver


@pytest.fixture
def page(driver, tmp_path):
    page = EditorPage(driver)
    with edited(tmp_path, EXAMPLE_MAP) as address:
        page.open(address)
        yield page
        assert page.script_errors() == []


def saved(page, folder):
    page.press("#save")
    assert page.text("#saved") == "Saved"
    return api.load_site(folder / "site.yaml")


def test_valuables_a_dock_and_the_robot_are_set_with_the_mouse(page, tmp_path):
    assert "nothing to protect yet" in page.text("#problems")
    page.type("[data-key=sensor_range]", 3)
    page.type("[data-key=sensor_detection]", 80)
    page.click_at((1, 1), (14, 9))
    page.type("#name", NAME)
    page.type("#cost", 500)
    page.type("#attack_time", 20)
    page.type("#visit_every", 30)
    page.await_text("#attack", f"The worst attack is on {NAME}. It is caught with a chance of")
    assert page.texts(".route")
    page.click_at((1, 4), tool="dock")
    page.drag((1, 1), (8, 9))
    site = saved(page, tmp_path)
    target = site.target(NAME)
    assert (target.cost, target.attack_time, target.visit_every) == (500, 20, 1800)
    assert target.detection == 0.8
    assert site.target("valuable1").position == pytest.approx((8, 9), abs=0.05)
    assert site.waypoint("dock1").position == pytest.approx((1, 4), abs=0.05)


def test_corridors_are_bent_cut_joined_and_kept_out_of_areas(page, tmp_path):
    page.click_at((1, 1))
    page.click_at((6, 9), (9, 9), tool="waypoint")
    page.click_at((6, 9), (9, 9), tool="join")
    key = "waypoint1", "waypoint2"
    assert saved(page, tmp_path).edge_by_key[key].via == ()
    page.click_at((7.5, 9), tool="select")
    page.drag((7.5, 9), (7.5, 8.4))
    assert saved(page, tmp_path).edge_by_key[key].via[0] == pytest.approx((7.5, 8.4), abs=0.05)
    page.press("#remove")
    assert key not in saved(page, tmp_path).edge_by_key
    page.press("#undo")
    page.press("#undo")
    page.click_at((7, 8.7), (8, 8.7), (8, 9.9), (7, 9.9), (7, 8.7), tool="keep_out")
    assert all(y < 8.7 for _, y in saved(page, tmp_path).edge_by_key[key].via or [(0, 9)])
    page.click_at((7.5, 9.5), tool="select")
    page.press("#remove")
    saved(page, tmp_path)
    assert "keep_out" not in yaml.safe_load((tmp_path / "site.yaml").read_text())["editor"]


def test_a_refusal_is_told_and_the_page_fits_a_phone(page):
    page.type("[data-key=speed]", 0)
    assert "The speed must be" in page.text("#toast")
    page.open(page.driver.current_url, PHONE)
    assert page.run("return document.documentElement.scrollWidth") <= PHONE[0]


def test_changes_that_are_not_saved_outlive_the_command(driver, tmp_path):
    page = EditorPage(driver)
    with edited(tmp_path, EXAMPLE_MAP) as address:
        page.open(address)
        page.click_at((1, 1))
    assert not (tmp_path / "site.yaml").exists()
    assert "valuable1" in api.load_site(tmp_path / "site.unsaved.yaml").target_index
