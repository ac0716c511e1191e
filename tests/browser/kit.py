"""A real Voila or JupyterLab on loopback, a real kernel and a headless Chromium.

Tests, benchmarks and the screenshots of the docs all use it.
"""

import ast
import io
import os
import re
import secrets
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from base64 import b64encode
from contextlib import contextmanager, suppress
from pathlib import Path

import matplotlib
import nbformat
import numpy as np
import psutil
from jupyter_client import BlockingKernelClient
from PIL import Image
from playwright.sync_api import sync_playwright

from geostat_widgets.app._notebook import voila_settings

PATIENCE = 90
AXE_PACKAGE = "axe-core@4.14.1"
AXE = Path(sys.prefix, "share", f"{AXE_PACKAGE}.js")
_SLOW_START = "[anywidget] Failed to initialize model."
"""Logged when a busy computer takes over two seconds to load a script. The widgets recover."""
_OUR_RELAY = (
    ("Voila", "kernel_websocket_connection_class"),
    ("VoilaConfiguration", "multi_kernel_manager_class"),
    ("ZMQChannelsWebsocketConnection", "limit_rate"),
)
_BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome")
_LOCAL = urllib.request.build_opener(urllib.request.ProxyHandler({}))

# On a busy computer, a click can be on its way to the kernel while both ends look at rest.
_TRACK_MESSAGES = """(() => {
    const pending = new Map(), send = WebSocket.prototype.send, heard = new WeakSet();
    const text = (data) => typeof data === "string" ? data.slice(0, 3000)
        : new TextDecoder().decode(data.slice(0, 3000));
    const answered = ({data}) => {
        const reply = pending.size && !(data instanceof Blob) ? text(data) : "";
        if (reply.includes('"idle"'))
            for (const id of pending.keys()) if (reply.includes(id)) pending.delete(id);
    };
    WebSocket.prototype.send = function (data) {
        if (!heard.has(this)) heard.add(this), this.addEventListener("message", answered);
        const request = text(data), id = /"msg_id": ?"([^"]+)"/.exec(request);
        if (id && request.includes('"comm_msg"')) pending.set(id[1], performance.now());
        return send.call(this, data);
    };
    window.unanswered = () => [...pending.values()].some(at => performance.now() - at < 5000);
})();"""
_QUIET = """quiet => new Promise(done => {
    // bqplot waits 300 ms before it follows a change of size.
    const plots = [...document.querySelectorAll(".gw-plot")];
    const sizes = plots.map(e => [e.clientWidth, e.clientHeight]).join();
    if (sizes !== window.plotSizes) quiet += 300;
    window.plotSizes = sizes;
    const finish = () => (observer.disconnect(), done(changed));
    let changed = false, timer = setTimeout(finish, quiet);
    const observer = new MutationObserver(() => {
        changed = true; clearTimeout(timer); timer = setTimeout(finish, quiet);
    });
    observer.observe(document.body, {subtree: true, childList: true, attributes: true});
    setTimeout(finish, 3000);
})"""

_KERNEL_READY = """() => {
    const context = window.jupyterapp?.shell.currentWidget?.sessionContext;
    return context?.isReady && context.kernelDisplayStatus === "idle";
}"""


def with_font(scale):
    """Give a page's script that puts Matplotlib's DejaVu Sans first among the panels' fonts.

    At a ``scale`` of 100 % it is the widest common face, and at 72 % as narrow as Arial Narrow.
    """
    script = ""
    for weight, name in {"normal": "DejaVuSans", "bold": "DejaVuSans-Bold"}.items():
        file = Path(matplotlib.get_data_path(), "fonts", "ttf", f"{name}.ttf")
        content = f"Uint8Array.from(atob('{b64encode(file.read_bytes()).decode()}'), byte)"
        face = f"'Helvetica Neue', {content}, {{weight: '{weight}', sizeAdjust: '{scale}'}}"
        script += f"document.fonts.add(new FontFace({face}));"
    return f"{{ const byte = letter => letter.charCodeAt(0); {script} }}"


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def installed_browser():
    """Find the browser named by GEOSTAT_BROWSER, or one on PATH."""
    on_path = next(filter(None, map(shutil.which, _BROWSERS)), None)
    return os.environ.get("GEOSTAT_BROWSER") or on_path


@contextmanager
def chromium():
    """Start the installed browser, or else Playwright's own."""
    flags = ["--disable-background-networking", "--disable-component-update", "--disable-gpu"]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=installed_browser(), args=flags)
        yield browser
        browser.close()


@contextmanager
def serving(command, port, cwd=None, env=None, probe="voila/static/missing"):
    """Run a server until the block ends, with its kernels; give its address once it answers."""
    with tempfile.TemporaryFile() as log:
        process = psutil.Popen(
            command,
            cwd=cwd,
            env={**os.environ, **(env or {})},
            stdout=log,
            stderr=subprocess.STDOUT,
        )
        url, deadline = f"http://127.0.0.1:{port}/", time.monotonic() + PATIENCE
        try:
            while not _answers(url + probe):
                if process.poll() is not None or time.monotonic() > deadline:
                    log.seek(0)
                    raise RuntimeError(f"The server did not start:\n{log.read().decode()}")
                time.sleep(0.02)
            yield url
        finally:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                process.terminate()
                for survivor in psutil.wait_procs(family, timeout=3)[1]:
                    survivor.kill()


def _answers(url):
    try:
        _LOCAL.open(url, timeout=5).close()
    except urllib.error.HTTPError:
        return True
    except OSError:
        return False
    return True


class Screen:
    """One page. `errors` gathers what the console complains of."""

    def __init__(self, browser, size=(1366, 768), script="", **options):
        viewport = {"width": size[0], "height": size[1]}
        self.page = browser.new_page(viewport=viewport, **options)
        self.page.set_default_timeout(1000 * PATIENCE)
        self.page.add_init_script(_TRACK_MESSAGES + script)
        self.errors, self.outside, self._kernel = [], [], None
        self.page.route(lambda url: "//127.0.0.1" not in url, self._refuse)
        self.page.on("pageerror", lambda error: self._complain(error.stack or str(error)))
        self.page.on("console", self._logged)

    def _refuse(self, route):
        self.outside.append(route.request.url)
        route.abort()

    def _logged(self, message):
        if message.type == "error" and "Failed to load resource" not in message.text:
            self._complain(message.text)

    def _complain(self, text):
        if _SLOW_START not in text:
            self.errors.append(text)

    def attach(self, connection_file):
        self._kernel = BlockingKernelClient()
        self._kernel.load_connection_file(connection_file)
        self._kernel.start_channels(iopub=False, stdin=False, hb=False, control=False)

    def run(self, code="", expression="None"):
        """Run Python in the page's kernel; give an expression's value, which must be a literal."""
        wanted = {"value": f"repr({expression})"}
        reply = self._kernel.execute(code, user_expressions=wanted, reply=True, timeout=PATIENCE)
        result = reply["content"].get("user_expressions", {}).get("value") or reply["content"]
        assert result["status"] == "ok", "\n".join(result.get("traceback", []))
        return ast.literal_eval(ast.literal_eval(result["data"]["text/plain"]))

    def ask(self, expression):
        return self.run(expression=expression)

    def settle(self):
        """Wait until the kernel has no work left, and the page has stopped changing."""
        working = "any(t.name == 'geostat-job' for t in __import__('threading').enumerate())"
        deadline = time.monotonic() + PATIENCE
        while time.monotonic() < deadline:
            busy = self.page.evaluate("() => Boolean(window.unanswered?.())")
            busy = busy or (self._kernel is not None and self.ask(working))
            changed = self.page.evaluate(_QUIET, 150)
            if not (busy or changed or (self._kernel is not None and self.ask(working))):
                return
        raise TimeoutError("The page did not come to rest.")

    def visible(self, selector):
        return self.page.locator(f"{selector} >> visible=true")

    def button(self, label):
        return self.visible("button").get_by_text(label, exact=True).first

    def press(self, label):
        """Click a button, tab or fold by its label."""
        self.button(label).click()
        self.settle()

    def upload(self, label, *paths):
        with self.page.expect_file_chooser() as chooser:
            self.button(label).click()
        chooser.value.set_files(paths)
        self.settle()

    def download(self, line, label):
        """Press a button on a line of the Export menu; give the file's name and content."""
        named = self.page.get_by_text(line, exact=True)
        buttons = self.visible(".gw-menu-line").filter(has=named)
        with self.page.expect_download() as started:
            buttons.get_by_text(label, exact=True).click()
        return started.value.suggested_filename, started.value.path().read_bytes()

    def control(self, label):
        labelled = self.page.locator("label").get_by_text(label, exact=True)
        return self.visible(":is(.gw-control, .widget-inline-hbox)").filter(has=labelled).first

    def choose(self, label, option):
        """Pick from the list with this label; with "", from the first that has the option."""
        offering = self.visible("select").filter(has=self.page.get_by_text(option, exact=True))
        (self.control(label).locator("select") if label else offering.first).select_option(
            label=option
        )
        self.settle()

    def tick(self, label):
        self.control(label).locator("input").click()
        self.settle()

    def type(self, label, value):
        box = self.control(label).locator("input")
        box.fill(str(value))
        box.press("Enter")
        self.settle()

    def slide(self, label, share, steps=4, release=True):
        """Drag a slider's handle to a share of its track."""
        slider = self.control(label)
        slider.locator(".noUi-handle").hover()
        self.page.mouse.down()
        self.page.mouse.move(*self.point(slider.locator(".noUi-base"), share, 0.5), steps=steps)
        if release:
            self.page.mouse.up()
        self.settle()

    def point(self, target, across, up):
        box = target.bounding_box()
        return box["x"] + across * box["width"], box["y"] + (1 - up) * box["height"]

    def on_map(self, map, xy, index=0):
        """Give the page's x and y of a place; both arguments are expressions for the kernel.

        ``map`` is a `Map`, and ``xy`` a point of its plane.
        """
        canvas = f"({map}).view()"
        x, y = self.ask(f"{canvas}.pixels(({map}).to_world({xy}))[0].tolist()")
        box = self.visible(".leaflet-container").nth(index).bounding_box()
        return box["x"] + x, box["y"] + y

    def on_chart(self, chart, x, y, index=0):
        """Give the page's x and y of a chart's; ``chart`` is an expression for the kernel."""
        (left, right), (low, high) = self.ask(f"(({chart}).x.limits, ({chart}).y.limits)")
        area = self.visible(".gw-plot").nth(index).locator(".plotarea_events")
        return self.point(area, (x - left) / (right - left), (y - low) / (high - low))

    def click(self, at):
        self.page.mouse.click(*at)
        self.settle()

    def hover(self, at):
        self.page.mouse.move(*at, steps=2)
        self.settle()

    def drag(self, start, end):
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=5)
        self.page.mouse.up()
        self.settle()

    def text(self, selector=None):
        target = self.page.locator("body") if selector is None else self.visible(selector).first
        return target.inner_text()

    def pixels(self, selector=None):
        """Give what is painted, as (rows, columns, 3) integers."""
        target = self.page if selector is None else self.visible(selector).first
        return np.asarray(Image.open(io.BytesIO(target.screenshot())).convert("RGB")).astype(int)

    def shot(self, path):
        self.page.screenshot(path=path)

    def fits(self):
        """Tell whether nothing needs scrolling: neither the page, nor a panel's side."""
        return self.page.evaluate("""() => [
            ...document.querySelectorAll('html, body, #rendered_cells, .gw-side')
        ].every(e => e.scrollHeight < e.clientHeight + 2 && e.scrollWidth < e.clientWidth + 2)""")

    def close(self):
        if self._kernel is not None:
            self._kernel.stop_channels()
        self.page.close(run_before_unload=True)


class Stage:
    """Shows any code under one Voila, JupyterLab or Notebook 7."""

    def __init__(self, browser, folder, url, token=None, pages="doc/tree"):
        self.browser, self.folder, self.url, self.token = browser, folder, url, token
        self.pages = pages

    @contextmanager
    def show(self, code, ready=".leaflet-image-layer", theme=None, cells=(), **options):
        """Give the `Screen` of a cell, in which `gw` is imported. The console must stay clean.

        ``cells`` follow it, such as those of a lesson.
        """
        name = secrets.token_hex(4)
        note = self.folder / f"{name}.txt"
        start = (
            "import geostat_widgets as gw, ipykernel, pathlib\n"
            f"pathlib.Path({str(note)!r}).write_text(ipykernel.get_connection_file())\n"
        )
        notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(start + code), *cells])
        notebook.metadata.kernelspec = {"name": "python3", "display_name": "", "language": "python"}
        nbformat.write(notebook, self.folder / f"{name}.ipynb")
        screen = Screen(self.browser, **options)
        try:
            (self._in_lab if self.token else self._in_voila)(screen.page, name, theme)
            screen.page.locator(
                f"{ready}, [data-mime-type$='stderr'], .jp-mod-error, .jp-Dialog"
            ).first.wait_for()
            assert not screen.page.locator(".jp-Dialog").count(), screen.text(".jp-Dialog")
            assert "Traceback" not in screen.text(), screen.text()
            screen.attach(note.read_text())
            screen.settle()
            yield screen
            assert not screen.errors, screen.errors
        finally:
            if screen._kernel is not None:
                screen._kernel.execute("__import__('os')._exit(0)" if self.token else "exit()")
            screen.close()

    def reload(self, screen, ready):
        """Load a Voila page anew, which gives it another kernel."""
        note = self.folder / f"{Path(screen.page.url).stem}.txt"
        screen._kernel.stop_channels()
        screen.page.reload(wait_until="commit")
        screen.page.locator(ready).first.wait_for()
        screen.attach(note.read_text())
        screen.settle()

    def _in_voila(self, page, name, theme):
        page.goto(f"{self.url}voila/render/{name}.ipynb" + (f"?theme={theme}" if theme else ""))

    def _in_lab(self, page, name, theme):
        page.goto(f"{self.url}{self.pages}/{name}.ipynb?token={self.token}&reset")
        # The indicator says "idle" while the file loads, and running then opens "Select Kernel".
        page.wait_for_function(_KERNEL_READY)
        run = "([command, args]) => { jupyterapp.commands.execute(command, args); }"
        if theme:
            page.evaluate(run, ["apputils:change-theme", {"theme": f"JupyterLab {theme.title()}"}])
            page.locator(f"body[data-jp-theme-name='JupyterLab {theme.title()}']").wait_for(
                state="attached"
            )
            page.locator("#jupyterlab-splash").wait_for(state="detached")
        # JupyterLab drops the command while it is still restoring its layout.
        for _ in range(PATIENCE):
            page.evaluate(run, ["notebook:run-all-cells", {}])
            page.wait_for_timeout(1000)
            if re.search(r"[*\d]", page.locator(".jp-InputPrompt").first.inner_text()):
                break


@contextmanager
def stage(browser, lab=False, no_delay=False, notebook=False):
    """Start a server as it is installed; ``no_delay`` gives Voila our link to the kernel."""
    lab = lab or notebook
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        folder, port, token = Path(name), free_port(), secrets.token_hex(16) if lab else None
        if lab:
            app = "notebook" if notebook else "jupyterlab"
            options = [app, f"--IdentityProvider.token={token}", "--allow-root"]
            options += ["--expose-app-in-browser", "--LabApp.news_url=", "--ip=127.0.0.1"]
            options += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
            options += ["--LabApp.extension_manager=readonly"]
        else:
            options = ["voila", "--Voila.ip=127.0.0.1", "--show_tracebacks=True"]
            options += [f"--VoilaExecutor.iopub_timeout={PATIENCE}"]
            for unused in voila_settings()["VoilaConfiguration"]["extension_denylist"]:
                options += [f"--VoilaConfiguration.extension_denylist={unused}"]
        options += ["--no-browser", f"--port={port}", "--KernelManager.autorestart=False"]
        if no_delay:
            options += [f"--{at}.{key}={voila_settings()[at][key]}" for at, key in _OUR_RELAY]
        env = {
            "JUPYTER_CONFIG_DIR": str(folder / ".config"),
            "JUPYTER_DATA_DIR": str(folder / ".data"),
        }
        with serving([sys.executable, "-m", *options], port, folder, env) as url:
            yield Stage(browser, folder, url, token, "notebooks" if notebook else "doc/tree")
