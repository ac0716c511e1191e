import io
import json
import re
import shutil
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import geostat_widgets as gw
from geostat_widgets.app._checking import check
from geostat_widgets.app._projects import project_on
from geostat_widgets.app._refusal import Refusal
from geostat_widgets.geodata._reading import Upload

INVENTED = Path(__file__).parents[2] / "reference" / "satscan"
RESULTS = json.loads((INVENTED / "results.json").read_text(encoding="utf-8"))
REFUSED = """
    AnalysisType=2 AnalysisType=5 ModelType=5 SpatialWindowShapeType=1 IterativeScan=y
    TimeTrendAdjustmentType=3 SpatialAdjustmentType=1 UseAdjustmentsByRRFile=y CaseFile2=b.cas
    UseNeighborsFile=y IncludePurelyTemporal=y IncludePurelySpatial=y IncludeClusters=2
    RiskLimitHighClusters=y CriteriaForReportingSecondaryClusters=5 PValueReportType=3
    AdjustForWeeklyTrends=y IsotonicScan=1 UseMaxCirclePopulationFileOption=y
    MonteCarloReps=many UseReportOnlySmallerClusters=y ReportHierarchicalClusters=n
    CaseFile-SourceType=1 MaxSpatialSize=20 EndDate=2022/6/30 TimeAggregationUnits=3
    MaxTemporalSize=95
"""


@pytest.fixture
def folder(tmp_path):
    return Path(shutil.copytree(INVENTED, tmp_path / "study"))


def with_options(folder, name="towns-years.prm", **options):
    lines = (folder / name).read_text().splitlines()
    lines = [line for line in lines if line.partition("=")[0] not in options]
    added = [f"{key}={value}" for key, value in options.items()]
    (folder / "new.prm").write_text("\n".join([lines[0], *added, *lines[1:]]))
    return folder / "new.prm"


def rewrite(path, change):
    lines = [change(line.split()) for line in path.read_text().splitlines()]
    path.write_text("".join(" ".join(words) + "\n" for words in lines))


def append(path, line):
    path.write_text(f"{path.read_text()}{line}\n")
    return len(path.read_text().splitlines())


def top_llr(source, **settings):
    return gw.ScanModel.from_satscan(source, replications=9, **settings).clusters[0].llr


def as_satscan(name="towns-years.prm"):
    return pytest.approx(RESULTS[name][0]["llr"], abs=5e-7)


def uploads(folder, *names):
    return tuple(Upload(name, (folder / name).read_bytes()) for name in names)


@pytest.mark.parametrize("name", RESULTS)
def test_the_clusters_are_satscans_to_the_digits_that_it_prints(name):
    model = gw.ScanModel.from_satscan(INVENTED / name)
    clusters, locations = model.satscan_clusters, model.satscan_locations
    for (_, ours), theirs in zip(clusters.head(3).iterrows(), RESULTS[name], strict=True):
        own = locations[locations["CLUSTER"] == ours["CLUSTER"]]
        assert sorted(own["LOC_ID"]) == theirs["ids"]
        assert ours["OBSERVED"] == own["LOC_OBS"].sum() == theirs["cases"]
        for expected in (ours["EXPECTED"], own["LOC_EXP"].sum()):
            assert expected == pytest.approx(theirs["expected"], abs=0.005)
        assert ours.get("LLR", ours.get("TEST_STAT")) == pytest.approx(theirs["llr"], abs=5e-7)
        if "risk_ratio" in theirs:
            assert ours["REL_RISK"] == pytest.approx(theirs["risk_ratio"], abs=0.005)
        if "start" in theirs:
            assert (ours["START_DATE"], ours["END_DATE"]) == (theirs["start"], theirs["end"])
        p = theirs["p_value"]
        assert ours["P_VALUE"] == pytest.approx(p, abs=4 * np.sqrt(2 * p * (1 - p) / 999))


@pytest.mark.parametrize("spelling", ["{m}/{d}/{y}", "{y}-{m:0>2}-{d:0>2}", "{y2}.{m}.{d}"])
def test_dates_may_be_spelt_in_each_way_of_the_guide(folder, spelling):
    def respelt(words):
        y, m, d = words[2].split("/")
        return [*words[:2], spelling.format(y=y, m=m, d=d, y2=y[2:])]

    rewrite(folder / "visits.cas", respelt)
    assert top_llr(folder / "visits.prm") == as_satscan("visits.prm")


def test_generic_times_count_like_days(folder):
    rewrite(folder / "visits.cas", lambda w: [*w[:2], str(int(w[2].split("/")[2]) - 5)])
    times = {"PrecisionCaseTimes": 4, "TimeAggregationUnits": 4, "StartDate": -4, "EndDate": 23}
    assert top_llr(with_options(folder, "visits.prm", **times)) == as_satscan("visits.prm")


def test_files_from_windows_are_found_and_read(folder):
    (folder / "towns.cas").rename(folder / "Fälle.CAS")
    for path in (folder / "Fälle.CAS", folder / "towns.pop"):
        path.write_text(path.read_text().replace(" ", "\t") + "\n\n", "utf-16", newline="\r\n")
    parameters = with_options(folder, CaseFile=r"C:\Users\me\data\fälle.cas")
    model = gw.ScanModel.from_satscan(parameters, replications=9)
    assert model.clusters[0].llr == as_satscan()
    assert any("is not there, so Fälle.CAS was read" in notice for notice in model.notices)


def test_a_table_that_the_import_wizard_mapped_is_read(folder):
    rows = [line.split() for line in (folder / "visits.cas").read_text().splitlines()]
    lines = [f'{day},"a, b",{town}\n' * int(count) for town, count, day in rows]
    (folder / "visits.csv").write_text("".join(["Visits\nday,note,town\n", *lines]))
    source = {"Type": 0, "Delimiter": ",", "Skip": 1, "FirstRowHeader": "y"}
    options = {f"CaseFile-Source{key}": value for key, value in source.items()}
    options["CaseFile-SourceFieldMap"] = "3,oneCount,1"
    parameters = with_options(folder, "visits.prm", CaseFile="visits.csv", **options)
    assert top_llr(parameters) == as_satscan("visits.prm")


def test_a_grid_of_one_centre_makes_a_focused_test(folder):
    (folder / "site.grd").write_text("50 50\n")
    parameters = with_options(folder, "towns-high.prm", UseGridFile="y", GridFile="site.grd")
    model = gw.ScanModel.from_satscan(parameters, replications=9)
    regions = model.regions
    nearest = regions.iloc[np.argsort(np.hypot(regions.geometry.x - 50, regions.geometry.y - 50))]
    c, e, total = nearest["cases"].cumsum(), nearest["expected"].cumsum(), regions["cases"].sum()
    c, e = c[(c > e) & (e <= total / 2)], e[(c > e) & (e <= total / 2)]
    llr = c * np.log(c / e) + (total - c) * np.log((total - c) / (total - e))
    assert [cluster.llr for cluster in model.clusters] == pytest.approx([llr.max()])


def test_degrees_have_the_latitude_first_and_radii_in_kilometres(folder):
    # About the equator, the towns' kilometres are nearly those of the plane.
    def in_degrees(words):
        x, y = np.degrees(np.array(words[1:], float) / 6367)
        return [words[0], str(y), str(x + 120)]

    planar = gw.ScanModel.from_satscan(folder / "visits.prm", replications=9).satscan_clusters
    rewrite(folder / "towns.geo", in_degrees)
    parameters = with_options(folder, "visits.prm", CoordinatesType=1)
    top = gw.ScanModel.from_satscan(parameters, replications=9).satscan_clusters.iloc[0]
    assert top["TEST_STAT"] == as_satscan("visits.prm")
    assert top["RADIUS"] == pytest.approx(planar["RADIUS"][0], rel=1e-3)
    assert top["LONGITUDE"] == pytest.approx(120 + np.degrees(planar["X"][0] / 6367))


@pytest.mark.parametrize(
    "option",
    REFUSED.split(),
)
def test_an_option_that_would_change_the_answer_is_refused_by_name(folder, option):
    name, value = option.split("=")
    with pytest.raises(gw.DataError, match=re.escape(option)):
        gw.ScanModel.from_satscan(with_options(folder, **{name: value}))


def test_options_that_cannot_change_this_answer_pass(folder):
    idle = {"EllipseShapes": "1.5,2", "RiskThresholdHighClusters": 3, "NeighborsFilename": "a.nbr"}
    assert top_llr(with_options(folder, **idle, ReportGumbel="y")) == as_satscan()


@pytest.mark.parametrize(
    ("file", "line", "fault"),
    [
        ("towns.cas", "Nowhere 1 2016 1", "has no coordinates"),
        ("towns.cas", "T1 1 2031 1", "outside 2015-01-01 to 2022-12-31"),
        ("towns.cas", "T1 1 2016/13 1", "time is not valid"),
        ("towns.cas", "T1 1 2016 9", "Nobody in towns.pop has the covariates"),
        ("towns.cas", "T1 1 2016", "covariate is missing"),
        ("towns.cas", "T1 1.5 2016 1", "not a count"),
        ("towns.cas", "T1 -1 2016 1", "negative"),
        ("towns.pop", "T1 2018 1,200 1", "not a number"),
        ("towns.geo", "T1 0 0", "other coordinates"),
        ("towns.geo", "T99 1 2 3", "third dimension"),
    ],
)
def test_a_faulty_line_is_named(folder, file, line, fault):
    number = append(folder / file, line)
    with pytest.raises(gw.DataError, match=fault) as error:
        gw.ScanModel.from_satscan(folder / "towns-years.prm")
    assert f"1 line of {file} ({number}" in str(error.value)


def test_cases_where_nobody_lives_are_named(folder):
    append(folder / "towns.geo", "Moor 0 0")
    number = append(folder / "towns.cas", "Moor 1 2016 1")
    with pytest.raises(gw.DataError, match=f"nobody lives in 1 line of towns.cas .{number}: 'Moor"):
        gw.ScanModel.from_satscan(folder / "towns-years.prm")


def test_relaxed_checks_leave_stray_lines_out_and_say_so(folder):
    append(folder / "towns.cas", "Nowhere 1 2016 1\nT1 1 2031 1")
    relaxed = with_options(folder, StudyPeriodCheckType=1, GeographicalCoordinatesCheckType=1)
    model = gw.ScanModel.from_satscan(relaxed, replications=9)
    assert model.clusters[0].llr == as_satscan()
    assert sum("These were left out" in notice for notice in model.notices) == 2


def test_the_files_may_come_together_or_zipped(folder):
    names = "towns-years.prm", "towns.cas", "towns.pop", "towns.geo"
    assert top_llr(uploads(folder, *names)) == as_satscan()
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for path in folder.iterdir():
            archive.write(path, f"study/{path.name}")
    zipped = Upload("study.zip", content.getvalue())
    assert top_llr(zipped, layer="visits") == as_satscan("visits.prm")


def test_a_path_in_an_upload_names_only_another_file_of_that_upload(folder, monkeypatch):
    monkeypatch.chdir(folder)
    for written in (folder / "towns.cas", "towns.cas", "../study/towns.cas"):
        with_options(folder, CaseFile=written)
        brought = uploads(folder, "new.prm", "towns.pop", "towns.geo")
        with pytest.raises(gw.DataError, match=r"CaseFile names towns.cas, which is missing"):
            gw.ScanModel.from_satscan(brought)
        assert top_llr((*brought, *uploads(folder, "towns.cas"))) == as_satscan()


def test_the_command_line_takes_a_parameter_file_and_refuses_as_python_does(folder):
    check(folder / "visits.prm", {}, None)
    assert project_on(folder / "visits.prm").name == "visits"
    with pytest.raises(Refusal, match="IterativeScan=y"):
        check(with_options(folder, IterativeScan="y"), {}, None)


def test_it_is_saved_and_written_as_code(folder):
    model = gw.ScanModel.from_satscan(folder / "towns-years.prm", replications=9)
    model.max_share = 0.2
    model.save(folder / "kept.geostat")
    exec(code := model.to_python().rpartition("gw.ScanPanel")[0], names := {})
    assert "from_satscan" in code
    for again in (gw.load(folder / "kept.geostat"), names["model"]):
        pd.testing.assert_frame_equal(again.satscan_clusters, model.satscan_clusters)


@pytest.fixture
def counties(tmp_path, reference):
    """Those of which rflexscan's clusters are known, in FleXScan's three files."""
    known = reference("scan_nc_sids")
    pairs = [*known["queen"], *(pair[::-1] for pair in known["queen"])]
    lines = {
        "coo": known["xy"],
        "cas": list(zip(known["cases"], known["expected"], strict=True)),
        "mtr": [[f"c{b}" for a, b in pairs if a == region] for region in range(100)],
    }
    for suffix, rows in lines.items():
        text = [" ".join(map(str, [f"c{i}", *row])) for i, row in enumerate(rows)]
        (tmp_path / f"nc.{suffix}").write_text("\n".join(text if suffix == "coo" else text[::-1]))
    return tmp_path / "nc.coo"


def test_flexscans_files_give_its_clusters(counties, reference):
    run = next(r for r in reference("scan_nc_sids")["runs"] if r["window"] == "flexible")
    model = gw.ScanModel.from_flexscan(counties, max_regions=run["max_regions"], replications=9)
    assert model.clusters[0].regions.tolist() == run["clusters"][0]["regions"]
    assert model.clusters[0].llr == pytest.approx(run["clusters"][0]["llr"])


@pytest.mark.parametrize(
    ("suffix", "old", "new", "message"),
    [
        (".cas", "c99 ", "c100 ", r"not in nc.coo in 1 line of nc.cas \(1: 'c100'\)"),
        (".cas", "c99 ", "c98 ", "repeated in 1 line of nc.cas"),
        (".mtr", " c17", " c170", "A neighbour is not in nc.coo .* Correct c170"),
    ],
)
def test_regions_that_do_not_match_are_named(counties, suffix, old, new, message):
    path = counties.with_suffix(suffix)
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(gw.DataError, match=message):
        gw.ScanModel.from_flexscan(counties)
