"""Every model is one flat face over parts, and each part stands alone."""

import inspect
import pydoc

import numpy as np
import pytest
import traitlets
from IPython.core.completer import IPCompleter, provisionalcompleter

import geostat_widgets as gw
from geostat_widgets.models._kriging import Sampling, Variography
from geostat_widgets.models._live import Engine, derived
from geostat_widgets.models._opening import Opening
from geostat_widgets.models._sandbox import SandboxModel
from geostat_widgets.views._kit.bound import Bound

MAKERS = {
    gw.KrigingModel: lambda: gw.KrigingModel(gw.datasets.meuse(), "zinc"),
    gw.AreaModel: lambda: gw.AreaModel(gw.datasets.nc_sids(), "SID74"),
    gw.AutocorrelationModel: lambda: gw.AutocorrelationModel(gw.datasets.nc_sids(), "SID74"),
    gw.ScanModel: lambda: gw.ScanModel(gw.datasets.nc_sids(), "SID74"),
    gw.PowerModel: lambda: gw.PowerModel(gw.datasets.nc_sids(), population="BIR74"),
    gw.ArealModel: lambda: gw.ArealModel(gw.datasets.nc_sids(), "BIR74"),
    gw.PointPatternModel: lambda: gw.PointPatternModel(gw.datasets.snow_deaths()),
    SandboxModel: SandboxModel,
    Opening: Opening,
}
PUBLIC = [getattr(gw, name) for name in gw.__all__ if name.endswith("Model")]


def by_name(kind):
    return kind.__name__


@pytest.mark.parametrize("kind", MAKERS, ids=by_name)
def test_a_model_is_no_tower_and_each_of_its_parts_can_be_built_alone(kind):
    assert sum(base.__module__.startswith("geostat_widgets") for base in kind.__mro__) <= 3
    model = MAKERS[kind]()
    data = None if kind is Opening else model.data
    data = gw.datasets.meuse() if kind is SandboxModel else data
    for part in Engine.of(model).parts:
        alone = type(part).alone(data)
        assert type(alone) is type(part) and Engine.of(alone).face is None


@pytest.mark.parametrize("kind", PUBLIC, ids=by_name)
def test_help_lists_each_public_name_with_its_meaning_and_no_plumbing(kind):
    model = MAKERS[kind]()
    text = pydoc.render_doc(model, renderer=pydoc.plaintext)
    names = [name for name in dir(model) if not name.startswith("_")]
    assert {*model.settings, "update", "observe"} <= set(names)
    for name in names:
        meaning = inspect.getdoc(getattr(kind, name))
        assert meaning and meaning.splitlines()[0] in text, name
    for plumbing in ("setup_instance", "class_traits", "notify_change", "cross_validation_lock"):
        assert plumbing not in text and plumbing not in names


def test_tab_completion_offers_the_face_alone():
    model = MAKERS[gw.KrigingModel]()
    with provisionalcompleter():
        found = IPCompleter(namespace={"model": model}).completions("model.c", 7)
        names = {completion.text.rpartition(".")[2] for completion in found}
    assert {"cutoff", "cloud", "close"} <= names
    assert not {"class_traits", "cross_validation_lock", "cursor", "curve"} & names


def test_a_subclass_adds_traits_defaults_and_observers_and_links_like_any_traitlets_class():
    class Mine(gw.KrigingModel):
        note = traitlets.Unicode("first")
        engine = "a name of the user's"

        @traitlets.default("family")
        def _exponential(self):
            return "Exp"

        @traitlets.observe("cutoff")
        def _describe(self, change):
            self.note = f"{change.new:g}"

    mine, other = Mine(gw.datasets.meuse(), "zinc"), MAKERS[gw.KrigingModel]()
    traitlets.link((other, "cutoff"), (mine, "cutoff"))
    other.cutoff = 900
    assert (mine.settings["note"], mine.variogram.family) == ("900", "Exp")
    np.testing.assert_array_equal(mine.empirical.gamma, other.empirical.gamma)


def test_a_part_alone_bins_as_brute_force_does():
    data = gw.datasets.meuse()
    bins = Variography.alone(data, value="zinc", transform="log", cutoff=1500, width=100)
    xy, z = data.get_coordinates().to_numpy(), np.log(data.zinc.to_numpy())
    first, second = np.triu_indices(len(z), 1)
    near = np.linalg.norm(xy[first] - xy[second], axis=1) <= 100
    assert bins.empirical.gamma[0] == pytest.approx(np.mean((z[first] - z[second])[near] ** 2) / 2)
    assert not hasattr(bins, "solving")


def test_a_stand_in_takes_the_place_of_a_part_that_is_read():
    class Wide(Sampling):
        @derived
        def max_distance(self):
            return 600.0

    assert Variography.alone(gw.datasets.meuse(), Wide).used_cutoff == 300


def test_every_view_and_panel_says_which_model_it_shows():
    public = [getattr(gw.views, name) for name in gw.views.__all__]
    public += [getattr(gw, name) for name in gw.__all__ if name.endswith("Panel")]
    for view in public:
        assert issubclass(view, Bound)
        stated = [base for own in view.__mro__ for base in vars(own).get("__orig_bases__", ())]
        kinds = [kind for base in stated for kind in getattr(base, "__args__", ())]
        assert any(type(kind).__name__ != "TypeVar" for kind in kinds), view.__name__
