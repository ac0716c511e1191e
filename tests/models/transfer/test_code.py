import ast
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely

import geostat_widgets as gw
from geostat_widgets.geodata._origin import dataset_names, origin_of
from geostat_widgets.geodata._reading import Upload

pytestmark = pytest.mark.filterwarnings("ignore::geostat_widgets.DataNotice")
CSV = b"a;b;z\n139,1;35,1;<2\n139,4;35,2;5,5\n139,2;35,6;-9999\n139,7;35,3;7\n139,5;35,5;3\n"


def test_only_what_was_changed_is_written():
    model = gw.KrigingModel(gw.datasets.meuse(), "zinc", outline=gw.datasets.meuse_area())
    model.family = "Exp"
    assert model.to_python() == (
        "import geostat_widgets as gw\n\n"
        "data = gw.datasets.meuse()\n\n"
        "model = gw.KrigingModel(\n"
        '    data,\n    value="zinc",\n    family="Exp",\n    outline=gw.datasets.meuse_area(),\n'
        ")\n\ngw.KrigingPanel(model)\n"
    )


def test_a_default_that_another_setting_would_drag_along_is_kept(rerun, assert_same):
    model = gw.KrigingModel(gw.datasets.meuse(), "zinc", outline=gw.datasets.meuse_area())
    model.update(cover="hull", cell_size=200, nugget=1 / 3, excluded=[4])
    again = rerun(model)
    assert_same(again.settings, model.settings)
    assert_same(again.surface, model.surface)


@pytest.mark.parametrize("name", dataset_names())
def test_a_bundled_dataset_is_known_until_it_is_changed(name):
    data = gw.read(getattr(gw.datasets, name)())
    assert origin_of(data) == {"kind": "dataset", "name": name}
    assert origin_of(data.iloc[::-1].set_geometry(data.translate(1).values)) is None


def test_a_file_is_read_again_with_the_same_choices(rerun, assert_same):
    choices = {"x": 1, "y": 2, "crs": 4326, "censored": "half", "sentinels": "keep"}
    model = gw.KrigingModel(gw.read(Upload("it's mine.csv", CSV), **choices))
    assert "folder of the file that you opened" in model.to_python()
    Path("it's mine.csv").write_bytes(CSV)
    assert_same(rerun(model).data, model.data)
    assert model.data["z"].tolist() == [1, 5.5, -9999, 7, 3]


def test_a_join_is_made_again(rerun, assert_same):
    counties = gw.datasets.nc_sids()
    rows = "".join(f"{name},{k or '<2'}\n" for k, name in enumerate(counties["NAME"]))
    Path("rates.csv").write_text(f"county,rate\n{rows}")
    model = gw.AreaModel(gw.join(counties, "rates.csv", "NAME", "county", censored="half"), "rate")
    assert "gw.join(" in model.to_python()
    assert_same(rerun(model).data, model.data)


def test_changed_data_are_not_passed_off_as_the_original(rerun, assert_same):
    data = gw.datasets.meuse()
    data.loc[7, "zinc"] += 1
    model = gw.KrigingModel(data, "zinc")
    assert "datasets" not in model.to_python()
    model.save("analysis.geostat")
    assert_same(rerun(model).data, model.data)


def test_small_data_are_written_out_and_their_text_stays_text(rerun, assert_same):
    name = "z\"), print('''\\\n\u202e{0}"
    table = pd.DataFrame(
        {
            "x": [0, 1 / 3, 5, 9],
            "y": [0, 7, 2, 8],
            name: [1, 2, np.nan, 4],
            "note": ['"""', "#", "\r", "'"],
        },
        index=[5, 3, 9, 1],
    )
    outline = shapely.box(-1 / 3, -1e-20, 10, 10)
    model = gw.KrigingModel(table, name, outline=outline)
    calls = {
        ast.unparse(n.func)
        for n in ast.walk(ast.parse(model.to_python()))
        if isinstance(n, ast.Call)
    }
    assert not calls & {"print", "gw.load"}
    again = rerun(model)
    assert_same(again.settings, model.settings)
    assert_same(again.data, model.data)


def test_an_origin_from_a_file_cannot_put_code_into_the_code():
    data = gw.read(Upload("a.csv", CSV), x=1, y=2)
    data.attrs["origin"]["options"]["x=print()) #"] = 1
    assert "print" not in gw.KrigingModel(data).to_python()
    data.attrs["origin"] |= {"kind": "dataset", "name": "meuse(); print"}
    assert "print" not in gw.KrigingModel(data).to_python()


@pytest.mark.parametrize(
    ("variogram", "call"),
    [
        (("Exp", 0.1, 0.8, 300, 30, 0.4), '"Exp", range = 300, nugget = 0.1, anis = c(30, 0.4))'),
        (("Sph", 0.1, 0.8, 300, 120, 2.5), '"Sph", range = 750, nugget = 0.1, anis = c(30, 0.4))'),
        (("Mat", 0.1, 0.8, 300), '"Mat", range = 300, nugget = 0.1, kappa = 2.2)'),
    ],
)
def test_the_vgm_call_is_one_that_gstat_turned_into_the_same_curve(variogram, call):
    from_gstat = {"Exp": 0.655845746174, "Sph": 0.626875296648, "Mat": 0.165715380865}
    model = gw.core.Variogram(*variogram, smoothness=2.2)
    assert model.to_gstat() == f"vgm(psill = 0.8, model = {call}"
    assert model(200, direction=70) == pytest.approx(from_gstat[model.family], abs=1e-11)


def test_snows_map_with_its_named_pumps_needs_no_file(rerun, assert_same):
    pumps = gw.datasets.snow_pumps().assign(name="A pump")
    model = gw.PointPatternModel(gw.datasets.snow_deaths(), pumps)
    assert_same(rerun(model).settings, model.settings)
