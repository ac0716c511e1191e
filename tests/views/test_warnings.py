"""Warnings stand in full with a button that mends them; notices fold by kind."""

import copy
import io
import pickle

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

import geostat_widgets as gw
from geostat_widgets.core._messages import Caution, Remedy
from geostat_widgets.geodata._reading import Upload
from geostat_widgets.models._live import Engine
from geostat_widgets.views._controls import Button
from geostat_widgets.views._kit.bound import descendants
from geostat_widgets.views._kit.notices import by_kind
from geostat_widgets.views._status import WarningList
from geostat_widgets.views._transfer import OpenDialog

pytestmark = pytest.mark.filterwarnings("ignore::geostat_widgets.DataNotice")
AS_DEGREES = "Read as longitude and latitude"


def unlabelled_degrees():
    rng = np.random.default_rng(0)
    x, y = rng.uniform(8, 9, 60), rng.uniform(50, 51, 60)
    table = pd.DataFrame({"x": x, "y": y, "nickel": 9 + np.sin(6 * x) + np.cos(6 * y)})
    return table.to_csv(index=False).encode()


def remedies(widget):
    lists = [part for part in descendants(widget) if isinstance(part, WarningList)]
    buttons = [part for one in lists for part in descendants(one) if isinstance(part, Button)]
    return {button.widget.description: button.widget for button in buttons}


def about_degrees(model):
    return [text for text in model.warnings if "look like degrees" in text]


def test_a_warning_is_a_notice_too_and_keeps_its_rank_in_a_saved_file(tmp_path):
    model = gw.KrigingModel(unlabelled_degrees())
    assert about_degrees(model) and set(model.warnings) <= set(model.notices)
    model.save(tmp_path / "a.geostat")
    again = gw.load(tmp_path / "a.geostat")
    assert (again.warnings, again.notices) == (model.warnings, model.notices)
    assert about_degrees(again)[0].remedy is None


def test_a_table_with_a_warning_can_be_copied_pickled_and_written():
    data = gw.read(unlabelled_degrees())
    for twin in (copy.deepcopy(data), pickle.loads(pickle.dumps(data)), data.iloc[:30]):
        assert about_degrees(gw.KrigingModel(twin))
    data.to_parquet(content := io.BytesIO())
    assert len(gw.read(content.getvalue())) == 60


def test_the_button_reads_the_file_again_in_a_dashboard():
    board = gw.explore(unlabelled_degrees())
    remedies(board)[AS_DEGREES].click()
    assert board.model.data.crs == "EPSG:4326" and not about_degrees(board.model)
    assert AS_DEGREES not in remedies(board)
    board.close()


def test_data_that_were_edited_since_are_not_read_again():
    panel = gw.KrigingPanel(gw.read(unlabelled_degrees()).iloc[:40])
    assert about_degrees(panel.model) and AS_DEGREES not in remedies(panel)
    panel.close()


def test_the_button_keeps_a_join():
    counties = gw.datasets.nc_sids()
    cells = [f"{code},{'<5' if k % 2 else k + 5}\n" for k, code in enumerate(counties["FIPS"])]
    panel = gw.AreaPanel(
        gw.join(counties, f"FIPS,lead\n{''.join(cells)}".encode(), "FIPS"), value="lead"
    )
    remedies(panel)["Use half the limit"].click()
    assert panel.model.data["lead"][:3].tolist() == [5, 2.5, 7] and "BIR74" in panel.model.data
    panel.close()


def test_the_button_works_in_the_dialog_and_after_it():
    opened = []
    dialog = OpenDialog(lambda data, value: opened.append(data))
    dialog.model.start((Upload("a.csv", unlabelled_degrees()),))
    panel = gw.KrigingPanel(dialog.model.draft.data)
    for screen in (dialog, panel):
        remedies(screen)[AS_DEGREES].click()
    assert dialog.model.draft.data.crs == panel.model.data.crs == "EPSG:4326"
    dialog.close(), panel.close()


def test_a_status_bar_of_ones_own_shows_warnings_and_applies_settings():
    model = gw.KrigingModel(gw.datasets.meuse(), "zinc")
    Engine.of(model).note([Caution("It is <b>skewed</b>.", Remedy("Log", {"transform": "log"}))])
    bar = gw.views.StatusBar(model)
    gw.views.VariogramChart(model).close()
    assert any("&lt;b&gt;skewed" in str(getattr(part, "value", "")) for part in descendants(bar))
    remedies(bar)["Log"].click()
    assert model.transform == "log" and "Log" not in remedies(bar)
    bar.close()


def test_notices_of_one_kind_share_a_line_and_others_do_not():
    gaps = [f"{k} rows are left out for a missing or infinite metal_{k} (1, 2)." for k in range(50)]
    others = [
        "Coordinates in WGS 84 were projected to a local plane, for true metres.",
        "4 samples share 2 locations and are averaged there (rows 1, 2, 5, 6).",
        "The variogram uses 40,000 of 50,000 samples, drawn at random with seed 0.",
    ]
    assert by_kind([*gaps, *others]) == [gaps, *([other] for other in others)]


def test_a_saved_analysis_keeps_a_point_at_zero_zero_and_its_marks(tmp_path):
    """An earlier release took these for data, and recorded no choice to keep them."""
    rng = np.random.default_rng(1)
    x, y = np.append(rng.uniform(-100, -99, 20), 0), np.append(rng.uniform(41, 42, 20), 0)
    z = np.append([-999.0, -999.9, -21], rng.uniform(0, 4000, 18))
    layer = gpd.GeoDataFrame({"elev": z}, geometry=gpd.points_from_xy(x, y), crs=4326)
    model = gw.KrigingModel(gw.read(layer, sentinels="keep"), "elev")
    del model.data.attrs["sentinels_kept"]
    model.save(tmp_path / "a.geostat")
    again = gw.load(tmp_path / "a.geostat").data
    assert again["elev"].tolist() == z.tolist() and again.geometry.equals(layer.geometry)
