"""Providers and their credits; and tiles under a printed map, from a mock server on loopback."""

import io
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import geopandas as gpd
import numpy as np
import pytest
import shapely
from PIL import Image
from xyzservices import TileProvider, providers

import geostat_widgets as gw
from geostat_widgets.geodata._basemaps import as_basemap, is_address, tiles_of
from tests.figures.paper import color_at, printed, words

EDGE = 66.51326044311186
"""The latitude at which the first quarter of every zoom's rows of tiles ends."""


class Tiles(BaseHTTPRequestHandler):
    """Red north of `EDGE` and blue south of it; under other paths, faults."""

    def do_GET(self):
        self.server.asked.append(self.path)
        kind, zoom, _, row = self.path.strip("/").split("/")
        color = "red" if int(row) < 2 ** int(zoom) / 4 else "blue"
        Image.new("RGB", (256, 256), color).save(content := io.BytesIO(), "PNG")
        if kind != "silent":
            self.send_response(int(kind) if kind.isdecimal() else 200)
            self.end_headers()
            self.wfile.write(b"<html>Sign in</html>" if kind == "page" else content.getvalue())

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Tiles) as mock:
        mock.asked, port = [], mock.server_address[1]
        mock.url = lambda kind: f"http://127.0.0.1:{port}/{kind}/{{z}}/{{x}}/{{y}}"
        threading.Thread(target=mock.serve_forever, args=(0.01,)).start()
        yield mock
        mock.shutdown()


def corners(**settings):
    points = shapely.points([(14, 65), (22, 65), (22, 68), (14, 68)])
    data = gpd.GeoDataFrame(
        {"z": [1.5, 2, 3, 4]}, geometry=shapely.buffer(points, 0.1), crs=4326
    ).to_crs(32633)
    return gw.AreaModel(data, "z", **settings)


def test_tiles_lie_in_their_place_with_their_credit_and_within_their_zooms(server):
    own = TileProvider(name="Own", url=server.url("good"), attribution="© Our survey", max_zoom=4)
    model = corners(basemap=own)
    assert "Basemap" not in " ".join(words(printed(model))) and not server.asked
    ax = printed(model, basemap=True)
    lon = np.array([15.0, 18, 21])
    for side, color in (1, [255, 0, 0]), (-1, [0, 0, 255]):
        places = gpd.points_from_xy(lon, lon * 0 + EDGE + 0.08 * side, crs=4326).to_crs(32633)
        assert color_at(ax, shapely.get_coordinates(places)).tolist() == [color] * 3
    assert "Basemap: © Our survey" in " ".join(words(ax))
    assert {path.split("/")[2] for path in server.asked} == {"4"}
    assert len(server.asked) == len(set(server.asked))


@pytest.mark.parametrize(
    ("kind", "cause"),
    [("403", "answered 403"), ("404", "no tiles"), ("page", "fetched"), ("silent", "fetched")],
)
def test_a_figure_is_made_without_tiles_that_cannot_be_had(server, kind, cause):
    with pytest.warns(gw.DataNotice, match=f"no basemap.*{cause}"):
        ax = printed(corners(), basemap=server.url(kind))
    assert "z" in words(ax) and not ax.images


def test_the_presets_carry_the_credits_that_their_providers_ask_for():
    (street,), (satellite,) = tiles_of("street"), tiles_of("satellite")
    assert 'href="https://www.openstreetmap.org/copyright"' in street.credit_html
    assert street.credit_text == "© OpenStreetMap contributors (openstreetmap.org/copyright)"
    assert street.max_zoom == providers.OpenStreetMap.Mapnik.max_zoom
    assert satellite.url == providers.Esri.WorldImagery.build_url()
    assert providers.Esri.WorldImagery.attribution.split("Source:")[1] in satellite.credit_text
    imagery, roads, places = tiles_of("hybrid")
    assert imagery == satellite
    assert "World_Transportation" in roads.url and "Roads: Esri, HERE" in roads.credit_text
    assert "Boundaries_and_Places" in places.url and "Places: Esri, HERE" in places.credit_text


def test_every_provider_is_taken_by_name_or_object_or_refused_with_the_cause():
    for name, provider in providers.flatten().items():
        if provider.requires_token() or provider.get("crs", "EPSG:3857") != "EPSG:3857":
            with pytest.raises(gw.DataError, match=r"needs a key|Web Mercator"):
                as_basemap(provider)
            continue
        assert as_basemap(provider) == name and not is_address(name)
        (tiles,) = tiles_of(name)
        assert tiles.url == provider.build_url()
        assert tiles.max_zoom == int(provider.get("max_zoom", 19))
        assert "<img" not in tiles.credit_html


def test_a_provider_with_a_key_keeps_its_credit_through_saving(tmp_path):
    keyed = providers.Thunderforest.Outdoors(apikey="abc")
    corners(basemap=keyed).save(tmp_path / "a.geostat")
    (tiles,) = tiles_of(gw.load(tmp_path / "a.geostat").basemap)
    assert tiles.url == keyed.build_url() and "Thunderforest" in tiles.credit_text


@pytest.mark.parametrize(
    ("wrong", "hint"),
    [("OpenTopMap", "OpenTopoMap"), (providers.Esri, "Esri.WorldStreetMap"), (7, "tile URL")],
)
def test_a_wrong_basemap_names_right_ones(wrong, hint):
    with pytest.raises(gw.DataError, match=hint):
        corners(basemap=wrong)
