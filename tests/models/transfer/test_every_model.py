"""Saving, code and export have no part in any model, so one set of tests covers them all."""

import io
import json
import zipfile

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import geostat_widgets as gw
from geostat_widgets.geodata._export import formats_for
from geostat_widgets.models._keeping import offered_formats
from geostat_widgets.models._live import Engine

pytestmark = pytest.mark.filterwarnings("ignore::geostat_widgets.DataNotice")


def counties():
    return gw.datasets.nc_sids().iloc[:30]


def chain(count):
    return sparse.csr_array(np.eye(count, k=1) + np.eye(count, k=-1))


def fortnight():
    return gw.datasets.pm10_daily().query("date < '2005-01-15'")


CASES = {
    "KrigingModel": lambda: gw.KrigingModel(
        fortnight(), "pm10", time="date", cell_size=60_000, selected_point=(10, 51), period=3
    ),
    "AreaModel": lambda: gw.AreaModel(counties(), "SID74", denominator="BIR74", per=1000),
    "AutocorrelationModel": lambda: gw.AutocorrelationModel(counties(), "BIR74", weights=chain(30)),
    "ScanModel": lambda: gw.ScanModel(counties(), "SID74", population="BIR74", replications=19),
    "PowerModel": lambda: gw.PowerModel(
        counties(),
        population="BIR74",
        hotspots=[[3, 6]],
        tests="circular",
        trials=20,
        replications=99,
    ),
    "ArealModel": lambda: gw.ArealModel(counties(), "BIR74", cell_size=40_000),
    "PointPatternModel": lambda: gw.PointPatternModel(
        gw.datasets.snow_deaths().iloc[::4], gw.datasets.snow_pumps(), cell_size=50
    ),
}


@pytest.fixture(scope="module", params=[name for name in gw.__all__ if name.endswith("Model")])
def model(request):
    return CASES[request.param]()


def results_of(model):
    engine = Engine.of(model)
    return {title: engine.read(cell) for title, cell in engine.exports.items()}


def test_a_saved_model_gives_the_same_results(model, assert_same, tmp_path):
    model.save(tmp_path / "a.geostat")
    again = gw.load(tmp_path / "a.geostat")
    assert type(again) is type(model)
    assert_same(again.data, model.data)
    assert_same(again.settings, model.settings)
    assert_same(results_of(again), results_of(model))


def test_its_code_gives_the_same_analysis(model, rerun, assert_same):
    model.save("analysis.geostat")
    again = rerun(model)
    assert_same(again.data, model.data)
    assert_same(again.settings, model.settings)
    ours, theirs = Engine.of(again), Engine.of(model)
    first = next(iter(theirs.exports))
    assert_same(ours.read(ours.exports[first]), theirs.read(theirs.exports[first]))


def test_every_result_is_written_in_every_format_that_the_menu_offers(model, tmp_path):
    results = results_of(model)
    for title, formats in offered_formats(Engine.of(model)).items():
        result = results[title]
        assert tuple(formats) == formats_for(result), title
        rows = len(result.to_geodataframe() if isinstance(result, gw.Surface) else result)
        for format_ in formats:
            model.export(path := tmp_path / f"a{format_.suffixes[0]}", what=title)
            if format_.title == "CSV":
                assert len(pd.read_csv(path)) == rows, title
            elif format_.title in ("GeoPackage", "GeoJSON"):
                assert len(gw.read(path)) == rows, title


@pytest.mark.parametrize("name", ["private.gal", "private.gpkg", "private.asc"])
def test_no_setting_of_an_upload_can_name_a_file(model, name, tmp_path):
    count, path = len(model.data), tmp_path / name
    if name.endswith("gpkg"):
        model.data.to_file(path)
    elif name.endswith("gal"):
        path.write_text(f"{count}\n" + "".join(f"{k} 1\n{(k + 1) % count}\n" for k in range(count)))
    else:
        path.write_text("ncols 1\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 2\n7\n")
    model.save(tmp_path / "a")
    with zipfile.ZipFile(tmp_path / "a") as archive:
        members = {member: archive.read(member) for member in archive.namelist()}
    manifest = json.loads(members.pop("geostat-widgets.json"))
    takers = [key for key in model.settings if takes_as_a_file(model, key, path)]
    for key in takers:
        content = io.BytesIO()
        with zipfile.ZipFile(content, "w") as archive:
            settings = manifest["settings"] | {key: str(path)}
            archive.writestr("geostat-widgets.json", json.dumps(manifest | {"settings": settings}))
            for member in members.items():
                archive.writestr(*member)
        with pytest.raises(gw.DataError, match=r"damaged|another file"):
            gw.load(content.getvalue())
    assert takers or (type(model), name) not in KNOWN_TAKERS


KNOWN_TAKERS = {
    (gw.KrigingModel, "private.gpkg"),
    (gw.ScanModel, "private.gal"),
    (gw.ArealModel, "private.asc"),
}


def takes_as_a_file(model, setting, path):
    try:
        value = model.traits()[setting]._validate(model, str(path))
    except gw.DataError:
        return False
    return repr(str(path)) not in repr(value)


def test_export_picks_the_first_result_that_suits_and_names_the_others(tmp_path):
    model = gw.KrigingModel(gw.datasets.meuse(), "zinc", cell_size=200)
    model.export(tmp_path / "a.csv")
    assert "prediction" in pd.read_csv(tmp_path / "a.csv")
    for path, what, message in [
        ("a.csv", "map", "Choose from: Surface, Variogram"),
        ("a.csv", "time series", "with these settings"),
        ("a.tif", "variogram", r"one of \.csv"),
        ("a.doc", None, "unknown"),
    ]:
        with pytest.raises(gw.DataError, match=message):
            model.export(tmp_path / path, what)
