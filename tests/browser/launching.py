"""The real command on loopback, with a temporary folder of its own, and its visitors."""

import json
import os
import re
import shutil
import subprocess
import sysconfig
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
import psutil

from tests.browser.kit import PATIENCE, Screen

COMMAND = shutil.which("geostat-widgets", path=sysconfig.get_path("scripts"))
PICTURE = ".leaflet-image-layer[src^='data:']"


def wait_until(condition, what):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"Waited in vain for {what}.")
        time.sleep(0.02)
    return result


def come_to_rest(screen):
    """Settle, and wait too for a page that is still working through a new panel's messages."""
    while True:
        screen.settle()
        mark = f"gw-mark-{time.monotonic_ns()}"
        screen.run(f"board.add_class({mark!r})")
        screen.page.locator(f".{mark}").wait_for()
        screen.settle()
        if not screen.visible(".gw-working").count():
            return


def assert_shows(screen, tab):
    come_to_rest(screen)
    assert screen.text(".gw-panel-tabs .mod-active").strip() == tab
    assert not screen.visible(".gw-errors, .gw-stale").all_inner_texts(), tab
    assert screen.fits(), tab
    # A map that missed its size draws off centre, or nothing at all.
    picture = screen.pixels(".leaflet-container")
    rows, columns = (slice(size // 3, 2 * size // 3) for size in picture.shape[:2])
    assert (np.abs(picture[rows, columns] - 0xEE).max(axis=2) > 8).mean() > 0.02, tab


class Server:
    def __init__(self, process, folder):
        self.process, self.folder, self.temporary = process, folder, folder / "tmp"
        wait_until(lambda: "Ctrl-C" in self.output() or process.poll() is not None, "the link")
        assert process.poll() is None, self.output()
        self.url = re.search(r"http://\S+", self.output())[0]

    def output(self):
        return (self.folder / "log").read_text(encoding="utf-8")

    def kernels(self):
        """Give the kernels' processes by their ids."""
        # A forked kernel has its template's command line, so it is known by its address.
        ids, found = {}, {}
        for file in self.temporary.rglob("kernel-*.json"):
            with suppress(OSError, ValueError):
                link = json.loads(file.read_text())
                port, is_file = link["shell_port"], link["transport"] == "ipc"
                address = f"{link['ip']}-{port}" if is_file else (link["ip"], port)
                ids[address] = file.stem.removeprefix("kernel-")
        for child in self.process.children(recursive=True):
            with suppress(psutil.Error):
                own = [s.laddr for s in child.net_connections("all") if not s.raddr]
                found |= {ids[address]: child for address in own if address in ids}
        return found

    def arrive(self, screen):
        """Wait for the first picture, and let the screen ask its own kernel."""
        screen.page.locator(f"{PICTURE}, [data-mime-type$='stderr']").first.wait_for()
        assert "error when executing" not in screen.text(), self.output()
        screen.attach(str(next(self.temporary.rglob(f"kernel-{kernel_id(screen)}.json"))))
        screen.run(
            "import ipywidgets, geostat_widgets as gw\n"
            "widgets = ipywidgets.widgets.widget._instances\n"
            "[board] = [w for w in widgets.values() if isinstance(w, gw.Dashboard)]"
        )
        come_to_rest(screen)

    @contextmanager
    def visit(self, browser, **options):
        """Give the `Screen` of one visitor. The console must stay clean."""
        screen = Screen(browser, **options)
        try:
            screen.page.goto(self.url, wait_until="commit")
            self.arrive(screen)
            yield screen
            assert not screen.errors, screen.errors
        finally:
            screen.close()


def kernel_id(screen):
    return json.loads(screen.page.locator("#jupyter-config-data").text_content())["kernelId"]


@contextmanager
def launch(*arguments, command=COMMAND, env=None):
    """Run ``geostat-widgets`` outside the checkout, on a free port, until the block ends."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        folder = Path(name)
        (folder / "tmp").mkdir()
        own = {"TMPDIR": str(folder / "tmp"), "PYTHONUTF8": "1"}
        with (folder / "log").open("wb") as log:
            process = psutil.Popen(
                [command, *map(str, arguments), "--port=0", "--no-browser"],
                cwd=folder,
                env={**os.environ, **own, **(env or {})},
                stdout=log,
                stderr=subprocess.STDOUT,
            )
        try:
            yield Server(process, folder)
        finally:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                process.terminate()
                for survivor in psutil.wait_procs(family, timeout=10)[1]:
                    survivor.kill()
