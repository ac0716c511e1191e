"""Every map of every model has the same legend and colours on the screen as on paper."""

import base64
import io
import re
from html import unescape

import ipyleaflet
import numpy as np
import pytest
import shapely
from PIL import Image

import geostat_widgets as gw
from geostat_widgets.figures._maps import Cells, Fills, map_names, map_scene, to_world
from geostat_widgets.models._sandbox import SandboxModel
from geostat_widgets.views._kit.bound import descendants
from geostat_widgets.views._map import Map, on_move, set_viewpoints, viewpoints
from geostat_widgets.views._rezoning.maps import ResultMap, SourceMap
from geostat_widgets.views._sandbox.map import SandboxMap
from tests.figures.paper import color_at, printed, words

pytestmark = pytest.mark.filterwarnings("ignore::geostat_widgets.DataNotice")


def counties():
    return gw.datasets.nc_sids().iloc[:40]


def kriging():
    days = gw.datasets.pm10_daily().query("date < '2005-01-05'")
    settings = {"time": "date", "cell_size": 50_000, "palette": "magma", "threshold": 20}
    return gw.views.KrigingMap(gw.KrigingModel(days, "pm10", **settings))


def pattern():
    deaths = gw.datasets.snow_deaths()
    model = gw.PointPatternModel(deaths.iloc[::6], controls=deaths.iloc[1::3], cell_size=40)
    return gw.views.PatternMap(model)


def power():
    study = {"hotspots": [[3, 6]], "tests": "circular", "trials": 10, "replications": 19}
    return gw.views.PowerMap(gw.PowerModel(counties(), population="BIR74", **study))


def sandbox():
    return SandboxMap(SandboxModel(sampled=range(0, 2000, 97)))


RATE = {"value": "SID74", "denominator": "BIR74", "excluded": [2]}
VIEWS = {
    "kriging": kriging,
    "areas": lambda: gw.views.AreaMap(gw.AreaModel(counties(), **RATE, palette="blues")),
    "local": lambda: gw.views.AutocorrelationMap(gw.AutocorrelationModel(counties(), **RATE)),
    "pattern": pattern,
    "zones": lambda: ResultMap(gw.ArealModel(counties(), "BIR74", cell_size=40_000)),
    "source": lambda: SourceMap(gw.ArealModel(counties(), "BIR74", cell_size=80_000, excluded=[2])),
    "scan": lambda: gw.views.ScanMap(
        gw.ScanModel(counties(), "SID74", population="BIR74", replications=19, max_regions=5)
    ),
    "power": power,
    "sandbox": sandbox,
}


def map_in(view):
    return next(part for part in descendants(view) if isinstance(part, Map))


def on_screen(map, xy):
    """Read the lowest picture of a map, as Leaflet stretches it."""
    pictures = [layer for layer in map.leaflet.layers if isinstance(layer, ipyleaflet.ImageOverlay)]
    lowest = min(pictures, key=lambda layer: layer.pane)
    image = Image.open(io.BytesIO(base64.b64decode(lowest.url.split(",")[1]))).convert("RGBA")
    (west, south), (east, north) = to_world(np.array(lowest.bounds)[:, ::-1])
    x, y = ((map.to_world(xy) - (west, north)) / (east - west, south - north) * image.size).T
    colors = np.asarray(image)[y.astype(int), x.astype(int)] / 255
    return 255 * (colors[:, :3] * colors[:, 3:] + 1 - colors[:, 3:])


def middles(drawing):
    if isinstance(drawing, Cells):
        return drawing.mesh.centres[np.isfinite(drawing.values)]
    assert isinstance(drawing, Fills)
    return shapely.get_coordinates(shapely.maximum_inscribed_circle(drawing.shapes))[::2]


@pytest.mark.parametrize("subject", VIEWS)
def test_paper_and_screen_agree(subject):
    view = VIEWS[subject]()
    model, map = view.model, map_in(view)
    for name in [name for name in map_names(model) if (name == "source") == (subject == "source")]:
        ax, scene = printed(model, name), map_scene(model, name)
        if name != "source":
            model.layer = name
        legend = map._legend.value.replace("<span>$</span>", "$")
        said = [unescape(text) for text in re.split("<[^>]*>", legend) if text]
        assert len(said) > 2 and set(said) <= set(words(ax)), name
        # Dots and lines would stand in the way of the colours beneath.
        lowest = min([*ax.images, *ax.collections], key=lambda artist: artist.zorder)
        for artist in [*ax.collections, *ax.texts]:
            artist.set_visible(artist is lowest)
        ax.grid(False)
        ax.figure.canvas.draw()
        xy = middles(scene.drawings[0])
        map.fit(xy, margin=0.1)
        paper = color_at(ax, scene.frame.to_crs(xy, model.data.crs))
        assert np.abs(paper - on_screen(map, xy)).max() <= 1, name
    view.close()


def test_colours_apply_to_every_layer_of_kriging():
    view = kriging()
    for name in map_names(view.model):
        view.model.update(layer=name, palette="magma")
        before = view._cells._overlay.url
        view.model.palette = "blues"
        assert view._cells._overlay.url != before
    view.close()


def test_a_click_on_a_sample_rings_it_and_draws_no_star_of_lines():
    view = gw.views.KrigingMap(gw.KrigingModel(gw.datasets.meuse(), "zinc", cell_size=200))
    view._clicked(view._sampling.xy[20])
    assert view.model.selected_sample == 20
    lines = [
        layer for layer in map_in(view).leaflet.layers if isinstance(layer, ipyleaflet.Polyline)
    ]
    assert not any(line.locations for line in lines if line.color == "#e6007e")
    view.close()


def test_a_click_selects_a_source_zone_and_another_lets_it_go():
    view = VIEWS["source"]()
    place = middles(map_scene(view.model, "source").drawings[0])[7]
    for expected in (7,), ():
        view._clicked(place)
        assert view.model.selected == expected
    view.close()


def test_a_view_is_kept_only_once_the_user_has_moved_the_map():
    view, moves = VIEWS["areas"](), []
    map = map_in(view)
    on_move(view, lambda: moves.append(viewpoints(view)))
    wide = map.leaflet.zoom
    map._take_lead()
    map._resized(380, 300, 1)
    assert map.leaflet.zoom < wide and viewpoints(view) == [None] and not moves
    map._take_lead()
    map.leaflet.center = [36.0, -78.0]
    assert moves == [[[36, -78, map.leaflet.zoom]]]

    again = VIEWS["areas"]()
    for nonsense in "north", [[1, 2]], [[95, 0, 3]], [[0, 0, float("nan")]]:
        set_viewpoints(again, nonsense)
        assert viewpoints(again) == [None]
    set_viewpoints(again, moves[0])
    map_in(again)._resized(900, 500, 1)
    assert viewpoints(again) == moves[0]
    view.close()
    again.close()
