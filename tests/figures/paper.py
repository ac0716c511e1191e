"""Print a map, and read it back."""

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

from geostat_widgets.figures._maps import map_scene
from geostat_widgets.figures._paper_maps import draw_map, map_size


def printed(model, what=None, **options):
    scene = map_scene(model, what).alone()
    figure = Figure(map_size(scene, crs=options.get("crs")), dpi=100)
    draw_map(scene, ax := figure.add_axes((0, 0, 1, 1)), **options)
    FigureCanvasAgg(figure).draw()
    return ax


def texts(ax):
    own = [ax.title, *(child for child in ax.get_children() if type(child) is Text)]
    return [text for text in dict.fromkeys(own) if text.get_text() and text.get_visible()]


def words(ax):
    return [" ".join(text.get_text().split()) for text in texts(ax)]


def color_at(ax, xy):
    pixels = np.asarray(ax.figure.canvas.buffer_rgba())
    x, y = ax.transData.transform(xy).T
    return pixels[(len(pixels) - y).astype(int), x.astype(int), :3]
