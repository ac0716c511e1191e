"""Make sure that the tests have a Chromium, and axe-core to judge accessibility with."""

import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from tests.browser.kit import AXE, AXE_PACKAGE, installed_browser


def from_debian(*packages):
    if shutil.which("apt-get") and os.geteuid() == 0:
        quiet = {**os.environ, "DEBIAN_FRONTEND": "noninteractive"}
        subprocess.run(["apt-get", "update", "-qq"], env=quiet)
        install = ["apt-get", "install", "-y", "-qq", "--no-install-recommends"]
        subprocess.run([*install, *packages], env=quiet)


def install_browser():
    from_debian("chromium", "fonts-liberation", "fonts-dejavu-core")
    if installed_browser() is None:
        subprocess.run([sys.executable, "-m", "playwright", "install", "chromium"], check=True)


def install_axe():
    """Take one script out of the npm package, from the registry that npm is set to use."""
    if shutil.which("npm") is None:
        from_debian("npm")
    if (npm := shutil.which("npm")) is None:
        raise RuntimeError("The tests need axe-core, which comes from npm. Install Node.js.")
    with tempfile.TemporaryDirectory() as folder:
        pack = [npm, "pack", AXE_PACKAGE, "--ignore-scripts", "--loglevel=error"]
        subprocess.run(pack, cwd=folder, check=True, stdout=subprocess.DEVNULL)
        with tarfile.open(next(Path(folder).glob("*.tgz"))) as package:
            script = package.extractfile("package/axe.min.js").read()
    AXE.parent.mkdir(parents=True, exist_ok=True)
    AXE.write_bytes(script)


if __name__ == "__main__":
    if installed_browser() is None:
        install_browser()
    if not AXE.exists():
        install_axe()
