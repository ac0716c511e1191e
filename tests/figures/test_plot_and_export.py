"""`plot` and `export` of every model: by name, in the size asked for, and with text as text."""

import re
import threading
import warnings
import zlib
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

import geostat_widgets as gw
from geostat_widgets.figures._choosing import compose, figure_names
from geostat_widgets.figures._lettering import fonts
from geostat_widgets.figures._marks import Axis
from geostat_widgets.figures._printing import render
from geostat_widgets.figures._printing.plotting import fill
from geostat_widgets.models._live import Engine
from geostat_widgets.models._sandbox import SandboxModel
from geostat_widgets.models._scan import searching

LONG = r"Number of cases among the keepers of allotment gardens, from $5 to $10 a \frac{plot"
DEATHS = "Number of sudden infant deaths registered in each county in the years 1974 to 1978"
JAPANESE = "表層土壌の亜鉛濃度"


def kriged(name="zinc", **settings):
    samples = gw.datasets.meuse().rename(columns={"zinc": name})
    return gw.KrigingModel(samples, name, cell_size=150, **settings)


def counties():
    return gw.datasets.nc_sids().iloc[:40].rename(columns={"SID74": DEATHS})


def sandbox():
    model = SandboxModel()
    model.sample_at_random(40)
    return model


QUICK = {"replications": 19, "max_regions": 4}
MAKERS = {
    "kriging": lambda: kriged(LONG, second="lead"),
    "areas": lambda: gw.AreaModel(
        counties(), DEATHS, denominator="BIR74", per=1000, clicked=3, selected=[1]
    ),
    "autocorrelation": lambda: gw.AutocorrelationModel(counties(), DEATHS, permutations=99),
    "pattern": lambda: gw.PointPatternModel(
        gw.datasets.snow_deaths(), gw.datasets.snow_pumps(), simulations=39, cell_size=20
    ),
    "zones": lambda: gw.ArealModel(counties(), DEATHS),
    "mesh": lambda: gw.ArealModel(gw.datasets.meuse(), statistic="count"),
    "scan": lambda: gw.ScanModel(counties(), DEATHS, population="BIR74", **QUICK),
    "power": lambda: gw.PowerModel(
        counties(), population="BIR74", tests=["circular"], trials=20, **QUICK
    ),
    "sandbox": sandbox,
}


@pytest.fixture(scope="module")
def meuse():
    return kriged(transform="log")


def drawn(composed, size=None):
    ax = fill(composed, Figure, size)
    FigureCanvasAgg(ax.figure).draw()
    return ax


def svg_texts(content):
    texts = ElementTree.fromstring(content).iter("{http://www.w3.org/2000/svg}text")
    return " ".join("".join(text.itertext()) for text in texts)


@pytest.mark.parametrize("kind", MAKERS)
def test_every_figure_lies_within_one_column_and_no_legend_covers_data(kind):
    model = MAKERS[kind]()
    settings, names = model.settings, list(figure_names(model))
    for what in [None, *(name for name in names if name[0].isupper())]:
        # It would run the two slow windows.
        if what == "Null distributions of the windows":
            continue
        ax = drawn(compose(model, what), 3.35)
        assert ax.collections or ax.images or ax.lines, what
        ink = np.asarray(ax.figure.canvas.buffer_rgba())[..., :3].min(axis=2) < 200
        assert not (ink[[0, -1]].any() or ink[:, [0, -1]].any()), f"{what} is cut at the edge."
        if (legend := ax.get_legend()) is not None:
            box = legend.get_window_extent()
            assert not box.overlaps(ax.bbox) and not box.overlaps(ax.title.get_window_extent()), (
                what
            )
    assert model.settings == settings


def test_the_variogram_on_paper_has_the_models_bins_and_curve(meuse):
    ax = Figure().add_subplot()
    assert meuse.plot(ax, "variogram") is ax
    bins = meuse.empirical
    assert np.allclose(ax.collections[0].get_offsets(), np.column_stack([bins.lag, bins.gamma]))
    lags, curve = ax.lines[0].get_data()
    assert np.allclose(curve, meuse.variogram(lags))
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Distance (m)", "Semivariance of log zinc")


def test_validation_plots_what_was_measured_and_names_the_scale_of_its_error(meuse):
    figure = compose(meuse, "validation")
    observed = drawn(figure).collections[0].get_offsets()[:, 1]
    assert np.allclose(observed, np.log(gw.datasets.meuse().zinc))
    assert f"RMSE {meuse.validation.rmse:.3g} on the log scale" in figure.caption


def test_with_no_axes_plot_makes_a_figure_of_pyplots_and_shows_the_map_as_shown():
    ax = kriged(layer="std").plot(size=(5, 4))
    try:
        assert ax.figure is pyplot.gcf() and tuple(ax.figure.get_size_inches()) == (5, 4)
        assert ax.get_title().startswith("Standard error")
    finally:
        pyplot.close(ax.figure)


@pytest.mark.parametrize(
    ("kind", "spelt", "title"),
    [
        ("kriging", ["cloud", "Variogram_Cloud", " variogram-cloud plot"], "Variogram cloud"),
        ("kriging", ["variogram map"], "Variogram map"),
        ("areas", ["funnel", "FUNNEL PLOT"], "Funnel plot"),
        ("autocorrelation", ["Moran scatter", "moran_scatterplot"], "Moran scatter plot"),
        ("pattern", ["K function", "ripley_k", "Ripley's K"], "K of the events"),
        ("power", ["power profile", "profiles"], "Profiles of the extended power"),
    ],
)
def test_names_are_forgiving(kind, spelt, title):
    model = MAKERS[kind]()
    assert {compose(model, what, wait=False).title for what in spelt} == {title}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"what": "variogam"}, "Did you mean 'Variogram'.*prediction, std.*validation"),
        ({"what": "cross variogram"}, "needs a second variable"),
        ({"size": (1200, 800)}, "in inches"),
        ({"size": "A4"}, "in inches"),
        ({"dpi": 0}, "dpi must be"),
        ({"size": (50, 50), "dpi": 600}, "900 million pixels"),
    ],
)
def test_what_cannot_be_drawn_names_the_cause_and_keeps_the_old_file(
    meuse, tmp_path, options, cause
):
    (path := tmp_path / "map.png").write_bytes(b"older")
    with pytest.raises(gw.DataError, match=cause):
        meuse.export(path, **options)
    assert path.read_bytes() == b"older"


def test_misplaced_arguments_are_refused(meuse, tmp_path):
    with pytest.raises(gw.DataError, match="write what='std'"):
        meuse.plot("std")
    with pytest.raises(gw.DataError, match="crs is for figures"):
        meuse.export(tmp_path / "surface.gpkg", crs=4326)


def test_sizes_hold_whatever_the_users_own_savefig_settings(meuse, tmp_path):
    path = tmp_path / "figure.PNG"
    with matplotlib.rc_context({"savefig.bbox": "tight", "savefig.dpi": 40}):
        for what in (None, "variogram map"):
            meuse.export(path, what)
            assert Image.open(path).width >= 1200
            meuse.export(path, what, size=(4, 3), dpi=50)
            assert Image.open(path).size == (200, 150)


def test_one_name_gives_a_chart_or_its_table_by_the_suffix(meuse, tmp_path):
    meuse.export(tmp_path / "bins.csv", "Variogram")
    meuse.export(tmp_path / "bins.svg", "Variogram", title="Figure 2")
    assert len((tmp_path / "bins.csv").read_text().splitlines()) == len(meuse.empirical.lag) + 1
    assert "Figure 2" in svg_texts((tmp_path / "bins.svg").read_bytes())


@pytest.mark.parametrize("what", [None, "validation"])
def test_the_users_words_stay_literal_text(what):
    figure = compose(kriged("$5_x^ to $10 <b>"), what)
    assert "$5_x^ to $10 <b>" in svg_texts(render(figure, "svg", dpi=50))
    pdf = render(figure, "pdf", dpi=50)
    streams = re.findall(rb"/FlateDecode.*?stream\n(.*?)\nendstream", pdf, re.DOTALL)
    assert b"/FontFile2" in pdf and b"/Type3" not in pdf
    assert any(re.search(rb"BT\s.*T[jJ]", zlib.decompress(part), re.DOTALL) for part in streams)


def test_the_users_own_formula_on_the_same_axes_is_left_alone(meuse):
    ax = Figure().add_subplot()
    note = ax.text(0, 0, "$x^2$")
    meuse.plot(ax, "variogram").set_ylabel(r"$\gamma(h)$")
    with matplotlib.rc_context({"text.usetex": True}):
        assert not meuse.plot(Figure().add_subplot(), "variogram").yaxis.label.get_usetex()
    assert note.get_parse_math() and ax.yaxis.label.get_parse_math()


def test_letters_come_from_another_font_or_one_notice_says_what_to_install(monkeypatch):
    """Matplotlib's STIX has this hiragana, and its DejaVu Sans does not."""
    own = [font for font in fonts._fonts() if font.file.startswith(matplotlib.get_data_path())]
    monkeypatch.setattr(fonts, "_fonts", lambda: own)
    monkeypatch.setattr(fonts, "_font_for", fonts._font_for.__wrapped__)
    with warnings.catch_warnings(action="error"):
        render(compose(kriged("の"), "validation"), dpi=50)
    with pytest.warns(gw.DataNotice, match="No font.*Noto Sans CJK JP") as told:
        content = render(compose(kriged(JAPANESE), "validation"), "svg")
    assert len(told) == 1 and JAPANESE in svg_texts(content)


def test_threads_get_the_same_files_and_leave_matplotlib_as_it_was(meuse):
    before, figures = dict(matplotlib.rcParams.copy()), pyplot.get_fignums()
    jobs = [(what, format) for what in (None, "variogram") for format in ("png", "pdf")]
    together = threading.Barrier(len(jobs))

    def file(job):
        return render(compose(meuse, job[0]), job[1], dpi=40)

    with ThreadPoolExecutor(len(jobs)) as pool:
        files = list(pool.map(lambda job: (together.wait(), file(job))[1], jobs))
    assert files == [file(job) for job in jobs]
    assert (dict(matplotlib.rcParams.copy()), pyplot.get_fignums()) == (before, figures)


def test_a_figure_of_earlier_settings_has_their_labels():
    model = kriged()
    then = Engine.of(model).snapshot()
    model.value = "lead"
    assert "zinc" in compose(model, now=then).title
    assert compose(model, "variogram", now=then).plot.y.label == "Semivariance of zinc"


def test_a_scan_that_the_screen_holds_back_is_run_for_plot_alone(monkeypatch):
    monkeypatch.setattr(searching, "HOLD_SECONDS", -1)
    model = MAKERS["scan"]()
    assert not compose(model, "null distribution", wait=False).plot.marks
    with pytest.warns(gw.DataNotice, match="scan takes"):
        assert compose(model, "null distribution").plot.marks[0].top.sum() == 19


def test_an_axis_has_several_ticks_and_never_loses_its_unit():
    for low, width, most in np.ndindex(40, 12, 3):
        limits = 0.37 * low, 0.37 * low + 0.9 * 1.7**width
        ticks = Axis("", *limits).tick_values(3 + most)
        assert len(ticks) >= 3 and limits[0] - 1e-9 <= ticks[0] < ticks[-1] <= limits[1] + 1e-9
    assert Axis("Areas", 0, 2.1, whole=True).tick_values(9).tolist() == [0, 1, 2]
    assert re.fullmatch(r"Numb.*….* \(× 10³ ppm²\)", Axis(LONG, 0, 2e5, unit="ppm²").title(20))
