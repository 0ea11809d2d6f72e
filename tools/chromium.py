"""Starts Debian's headless Chromium, which can reach this computer alone."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager

from selenium.webdriver.chrome.options import Options
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.chrome.webdriver import WebDriver

_DISABLED = "background-networking", "component-update", "sync", "quic", "gpu", "dev-shm-usage"
_NO_LOOKUPS = "host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1"


@contextmanager
def chromium() -> Iterator[WebDriver]:
    """Naming both programs keeps Selenium from fetching any."""
    browser = shutil.which("chromium") or shutil.which("chromium-browser")
    program = shutil.which("chromedriver")
    if not browser or not program:
        raise FileNotFoundError("install the packages chromium and chromium-driver")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        options = Options()
        options.binary_location = browser
        options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
        flags = ["headless", "no-first-run", "no-proxy-server", f"user-data-dir={profile}"]
        flags += [_NO_LOOKUPS, *(f"disable-{each}" for each in _DISABLED)]
        for flag in flags + ["no-sandbox"] * (os.geteuid() == 0):
            options.add_argument(f"--{flag}")
        driver = WebDriver(options, Service(program))
        try:
            yield driver
        finally:
            driver.quit()


def set_window(driver: WebDriver, width: int, height: int, *, is_phone: bool = False) -> None:
    """In pixels of the page."""
    metrics = {"width": width, "height": height, "mobile": is_phone, "deviceScaleFactor": 1}
    driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
