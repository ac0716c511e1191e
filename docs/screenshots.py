"""Remake the pictures in docs/images: ``python -m docs.screenshots [NAME ...]``."""

import sys
from pathlib import Path

import numpy as np
from PIL import Image

from tests.browser.kit import chromium, stage

FOLDER = Path(__file__).with_name("images")

SCENES = {
    "kriging": ("gw.explore(gw.datasets.meuse())", []),
    "areas": ("gw.AreaPanel()", ["Hot spots"]),
    "autocorrelation": ("gw.AutocorrelationPanel()", []),
    "scan": ("gw.ScanPanel()", []),
    "power": ("gw.PowerPanel()", []),
    "areal": ("gw.ArealPanel()", []),
    "point-patterns": ("gw.PointPatternPanel()", []),
    "sandbox": ("gw.Sandbox()", ["+50 at random", "+50 at random", "Reveal the truth"]),
}
"""The code of each picture, and the buttons to press."""


def main(names):
    if unknown := set(names) - set(SCENES):
        sys.exit(f"There is no picture {', '.join(unknown)}. Choose from {', '.join(SCENES)}.")
    FOLDER.mkdir(exist_ok=True)
    with chromium() as browser, stage(browser) as voila:
        for name in names or SCENES:
            view, buttons = SCENES[name]
            # The kit fetches no tiles, so the switch should not promise any.
            code = f"view = {view}\nview.model.basemap = 'none'\nview"
            with voila.show(code, ready=".gw-legend") as screen:
                for label in buttons:
                    screen.press(label)
                screen.hover((0, 0))
                picture = Image.fromarray(screen.pixels().astype(np.uint8))
            path = FOLDER / f"{name}.png"
            reduced(picture).save(path, optimize=True)
            print(f"{path}: {path.stat().st_size // 1000} kB")


def reduced(picture):
    """Keep 256 colours. Median cut would spend them on large areas, and grey small marks."""
    return picture.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=3, dither=Image.Dither.NONE)


if __name__ == "__main__":
    main(sys.argv[1:])
