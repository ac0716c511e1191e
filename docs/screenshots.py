"""Remake the pictures in docs/images: ``python -m docs.screenshots [NAME ...]``."""

import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from PIL import Image

import geostat_widgets as gw
from tests.browser.kit import chromium, stage

FOLDER = Path(__file__).with_name("images")

SCENES = {
    "kriging": ("gw.explore(gw.datasets.meuse())", []),
    "areas": ("gw.AreaPanel()", ["Hot spots"]),
    "autocorrelation": ("gw.AutocorrelationPanel()", []),
    "scan": ("gw.ScanPanel()", []),
    "scan-in-time": ("gw.ScanPanel(gw.datasets.nc_outbreak())", ["Going on now"]),
    "power": ("gw.PowerPanel()", []),
    "areal": ("gw.ArealPanel()", []),
    "point-patterns": ("gw.PointPatternPanel()", []),
    "sandbox": ("gw.Sandbox()", ["+50 at random", "+50 at random", "Reveal the truth"]),
}
"""The code of each picture, and the buttons to press."""


def zinc(**settings):
    area = gw.datasets.meuse_area()
    return gw.KrigingModel(gw.datasets.meuse(), "zinc", transform="log", outline=area, **settings)


def figure(browser, folder):
    zinc(contours=True).export(path := folder / "figure.png", dpi=150)
    return path


def report(browser, folder):
    """Print it as a reader would, and take the first page."""
    if shutil.which("pdftoppm") is None:
        sys.exit("The picture of the report needs pdftoppm, which comes with Poppler.")
    zinc(threshold=500).export(folder / "report.html")
    with browser.new_page() as page:
        page.goto((folder / "report.html").as_uri())
        page.pdf(path=folder / "report.pdf", prefer_css_page_size=True)
    command = "pdftoppm", "-png", "-singlefile", "-r", "110", "report.pdf", "report"
    subprocess.run(command, cwd=folder, check=True)
    return folder / "report.png"


EXPORTS = {"figure": figure, "report": report}
NAMES = [*SCENES, *EXPORTS]


def main(names):
    if unknown := set(names) - set(NAMES):
        sys.exit(f"There is no picture {', '.join(unknown)}. Choose from {', '.join(NAMES)}.")
    FOLDER.mkdir(exist_ok=True)
    with chromium() as browser, stage(browser) as voila, TemporaryDirectory() as folder:
        for name in names or NAMES:
            if name in EXPORTS:
                with Image.open(EXPORTS[name](browser, Path(folder))) as exported:
                    picture = exported.convert("RGB")
            else:
                picture = screenshot(voila, *SCENES[name])
            path = FOLDER / f"{name}.png"
            reduced(picture).save(path, optimize=True)
            print(f"{path}: {path.stat().st_size // 1000} kB")


def screenshot(voila, view, buttons):
    # The kit fetches no tiles, so the switch should not promise any.
    code = f"view = {view}\nview.model.basemap = 'none'\nview"
    with voila.show(code, ready=".gw-legend") as screen:
        for label in buttons:
            screen.press(label)
        screen.hover((0, 0))
        return Image.fromarray(screen.pixels().astype(np.uint8))


def reduced(picture):
    """Keep 256 colours. Median cut would spend them on large areas, and grey small marks."""
    return picture.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=3, dither=Image.Dither.NONE)


if __name__ == "__main__":
    main(sys.argv[1:])
