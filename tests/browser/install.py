"""Make sure that there is a Chromium for the tests."""

import os
import shutil
import subprocess
import sys

from tests.browser.kit import installed_browser

if __name__ == "__main__" and installed_browser() is None:
    if shutil.which("apt-get") and os.geteuid() == 0:
        quiet = {**os.environ, "DEBIAN_FRONTEND": "noninteractive"}
        subprocess.run(["apt-get", "update", "-qq"], env=quiet)
        packages = ["--no-install-recommends", "chromium", "fonts-liberation", "fonts-dejavu-core"]
        subprocess.run(["apt-get", "install", "-y", "-qq", *packages], env=quiet)
    if installed_browser() is None:
        subprocess.run([sys.executable, "-m", "playwright", "install", "chromium"], check=True)
