import esda
import numpy as np
import pytest
import shapely
from libpysal.weights import WSP
from scipy import sparse, stats
from scipy.spatial.distance import cdist

import geostat_widgets as gw
from benchmarks import sizes_autocorrelation as sizes
from geostat_widgets.models._live import Engine

SIDS = {"value": "SID74", "denominator": "BIR74", "per": 1000}
CORNER = sizes.CONDITIONS["a corner of tiny populations"]
RARE = sizes.CONDITIONS["rare counts, town and country"]
BOTH = pytest.mark.parametrize("kind", [gw.AreaModel, gw.AutocorrelationModel])


@pytest.fixture(scope="module")
def counties():
    return gw.datasets.nc_sids()


@pytest.fixture
def noise():
    return sizes.squares(people=CORNER.people, cases=sizes.maps(CORNER, 1, 0)[0])


def peer_weights(model):
    return WSP(sparse.csr_matrix(model.weight_matrix)).to_W()


def assert_local_equal(table, peer):
    # esda divides the variance by n - 1, and reports the smaller tail undoubled.
    np.testing.assert_allclose(table["statistic"] * 0.99, peer.Is)
    assert table["quadrant"].tolist() == peer.q.tolist()


def test_adjusted_moran_equals_esda(counties):
    model = gw.AutocorrelationModel(counties, **SIDS, rate_adjusted=True)
    arguments = counties["SID74"], counties["BIR74"], peer_weights(model)
    peer, test = esda.Moran_Rate(*arguments, permutations=0), model.moran
    assert (test.statistic, test.z_score) == pytest.approx((peer.I, peer.z_rand))
    assert_local_equal(model.local_moran, esda.Moran_Local_Rate(*arguments, permutations=0))
    assert model.local_moran["value"].max() == pytest.approx(15 / 1.570)
    model.update(smoothing=True, transform="sqrt")
    assert model.moran.statistic == pytest.approx(peer.I)
    assert model.tests["p_value"].notna().all()


def test_bivariate_moran_equals_esda(counties):
    model = gw.AutocorrelationModel(counties, "SID74", second="BIR79")
    arguments = counties["SID74"], counties["BIR79"], peer_weights(model)
    assert model.moran.statistic == pytest.approx(esda.Moran_BV(*arguments, permutations=0).I)
    assert_local_equal(model.local_moran, esda.Moran_Local_BV(*arguments, permutations=0))
    # The neighbours are judged just as the second variable's own local test judges them.
    alone = gw.AutocorrelationModel(counties, "BIR79").local_moran
    assert model.local_moran["p_value"].equals(alone["p_value"])
    assert model.tests.loc["moran", "name"] == "Bivariate Moran's I"


def test_a_second_rate_is_adjusted_too_and_its_gaps_are_left_out(counties):
    data = counties.assign(SID79=counties["SID79"].where(counties["NAME"] != "Wake"))
    model = gw.AutocorrelationModel(
        data, **SIDS, rate_adjusted=True, second="SID79", second_denominator="BIR79"
    )
    rest = data.dropna()
    x, y = (esda.smoothing.assuncao_rate(rest[f"SID{y}"], rest[f"BIR{y}"]) for y in (74, 79))
    weights = peer_weights(gw.AutocorrelationModel(rest, "SID74"))
    assert model.moran.statistic == pytest.approx(esda.Moran_BV(x, y, weights, permutations=0).I)
    assert any("Wake" in notice for notice in model.notices)


def test_poisson_kriging_equals_its_system_solved_by_hand(counties):
    data = counties.to_crs(32119)
    model = gw.AreaModel(data, **SIDS, rate_adjusted=True, family="Exp")
    xy = data.representative_point().get_coordinates().to_numpy()
    rate = (1000 * data["SID74"] / data["BIR74"]).to_numpy()
    error = 1e6 * data["SID74"].sum() / data["BIR74"].sum() / data["BIR74"].to_numpy()
    covariance = model.variogram.sill - model.variogram(cdist(xy, xy)) + np.diag(error)
    inverse = np.linalg.inv(np.block([[covariance, np.ones((100, 1))], [np.ones(100), 0]]))
    residual = (inverse[:100, :100] @ rate) / inverse.diagonal()[:100]
    z_score = residual * np.sqrt(inverse.diagonal()[:100])
    np.testing.assert_allclose(model.hot_spots["residual"], residual, atol=1e-8)
    np.testing.assert_allclose(model.hot_spots["z_score"], z_score, atol=1e-8)
    assert model.ranking.index.tolist() == np.argsort(-np.abs(z_score)).tolist()


def test_tiny_populations_no_longer_fill_the_top_ten_and_a_real_spot_heads_it():
    cases = sizes.maps(CORNER, 10, 3, np.where(sizes.SPOT, 1.6, 1))
    tiny = {}
    for adjusted in False, True:
        settings = {"rate_adjusted": adjusted, "family": "Exp", "neighbors": 30}
        models = sizes.each_map(gw.AreaModel, CORNER.people, cases, cases, **settings)
        tops = np.array([model.ranking.index[:10] for model in models])
        tiny[adjusted] = np.mean(CORNER.people[tops] == 60)
    assert tiny[False] > 0.9 > 0.25 > tiny[True]
    assert sizes.SPOT[tops[:, 0]].all()


@pytest.mark.parametrize("condition", [CORNER, RARE], ids=["corner", "rare"])
def test_the_whole_map_holds_its_size_and_keeps_its_power(condition):
    study = sizes.STUDIES[0]
    size = sizes.rejections(study._replace(runs=150), condition, False)
    for name, rejected in size.items():
        assert stats.binom.sf(rejected.sum() - 1, 150, 0.05) > 0.005, name
    assert sizes.rejections(study._replace(runs=20), condition, True)["Moran's I"].mean() >= 0.7


def test_rare_cases_do_not_slip_through_the_control():
    study = sizes.STUDIES[1]._replace(runs=20)
    size, power = (sizes.rejections(study, RARE, planted) for planted in (False, True))
    for name in "Local Moran", "Gi", "Gi*":
        assert size[f"{name}, any area after control"].sum() <= 2
        assert power[f"{name}, any area after control"].mean() >= 0.6


@BOTH
def test_a_script_is_warned_until_it_takes_the_remedy(kind, noise):
    model = kind(noise, "cases", denominator="people")
    (warning,) = model.warnings
    assert "rate_adjusted" in warning
    Engine.of(model).remedy(warning)
    assert model.rate_adjusted and not model.warnings
    assert "rate_adjusted=True" in model.to_python()


@BOTH
def test_like_populations_and_other_ratios_get_no_warning(kind, noise):
    people = np.random.default_rng(0).integers(5000, 30_000, 144)
    cases = sizes.maps(sizes.Condition(people, 0.01, 0.0, 1.0), 30, 0)
    assert not any(model.warnings for model in sizes.each_map(kind, people, cases, cases))
    assert not kind(
        noise.assign(tonnes=noise.cases + 0.37), "tonnes", denominator="people"
    ).warnings


@pytest.mark.parametrize("kind", [gw.AreaPanel, gw.AutocorrelationPanel])
def test_a_panel_adjusts_whenever_a_count_has_a_denominator(kind, noise):
    panel = kind(noise.assign(slope=np.linspace(0.5, 9, 144), deaths=noise.cases // 2))
    model = panel.model
    assert model.denominator == "people" and model.rate_adjusted
    model.value = "slope"
    assert not model.rate_adjusted
    model.denominator = "people"
    assert not model.rate_adjusted
    model.update(value="cases", denominator=None)
    model.denominator = "people"
    assert model.rate_adjusted and not model.warnings
    model.rate_adjusted = False
    model.value = "deaths"
    assert not model.rate_adjusted
    panel.close()


@BOTH
def test_smoothing_that_leaves_nothing_says_why(kind):
    data = sizes.squares(people=np.full(144, 1000), cases=10 + np.arange(144) % 3)
    model = kind(data, "cases", denominator="people", smoothing=True)
    result = "hot_spots" if kind is gw.AreaModel else "local_moran"
    with pytest.raises(gw.DataError, match="differ no more than chance"):
        getattr(model, result)
    model.rate_adjusted = True
    assert getattr(model, result)["p_value"].notna().all()
    assert not any("constant" in notice for notice in model.notices)


@BOTH
@pytest.mark.parametrize(("cases", "cause"), [(0, "no case"), (-1, "negative")])
def test_what_is_no_count_is_named(kind, noise, cases, cause):
    model = kind(noise.assign(cases=cases), "cases", denominator="people", rate_adjusted=True)
    with pytest.raises(gw.DataError, match=cause):
        _ = model.empirical


def test_observed_over_expected(counties):
    model = gw.AreaModel(counties, **SIDS, layer="ratio")
    table = model.observed_expected.set_index("NAME")
    expected = 1570 * counties["SID74"].sum() / counties["BIR74"].sum()
    limits = stats.chi2.ppf([0.025, 0.975], [30, 32]) / 2
    figures = table.loc["Anson", ["ratio", "lower", "upper"]].tolist()
    assert figures == pytest.approx(np.append(15, limits) / expected)
    assert table.loc["Anson", "label"] == "More than expected"
    assert model.choropleth["upper"].tolist() == table["upper"].tolist()
    model.select_in_funnel((1, 10), (4, 9))
    assert counties["NAME"][list(model.selected)].tolist() == ["Anson"]
    model.denominator = None
    assert model.layer == "value" and model.observed_expected is None


def test_given_expected_cases_are_not_rescaled():
    data = gw.datasets.tokyo_mortality()
    table = gw.AreaModel(data, "deaths", denominator="expected").observed_expected
    assert table["expected"].tolist() == data["expected"].tolist()


def test_a_value_that_most_share_gets_one_class_and_the_rest_the_others():
    rest = np.arange(1.0, 25) + 0.5
    for tied, counts in [(0, [120, 6, 6, 6, 6]), (7, [6, 120, 6, 6, 6]), (99, [6, 6, 6, 6, 120])]:
        model = gw.AreaModel(sizes.squares(z=np.append(np.full(120, tied), rest)), "z")
        assert model.legend["count"].tolist()[:5] == counts
        assert model.choropleth["label"][0] == str(tied)
        assert not model.notices


@pytest.mark.parametrize("weights", ["queen", "rook"])
@pytest.mark.parametrize("crs", [32631, 4326])
def test_seams_are_bridged_and_wider_gaps_get_a_remedy(weights, crs):
    tidy = sizes.squares(z=np.linspace(0.5, 9, 144))
    whole = gw.AutocorrelationModel(tidy, "z", weights=weights).weight_matrix
    corners = shapely.get_coordinates(tidy.geometry).reshape(144, 5, 2)[:, :4]
    east = (np.arange(144) % 12 > 5)[:, None, None] * np.array([1, 0])

    def moved(shift):
        data = tidy.set_geometry(shapely.polygons(corners + shift), crs=tidy.crs).to_crs(crs)
        return gw.AutocorrelationModel(data, "z", weights=weights)

    for shift in 0.05 * east, np.random.default_rng(0).normal(0, 0.1, corners.shape):
        model = moved(shift)
        assert not (model.weight_matrix != whole).nnz and not model.warnings
        assert any("bridged" in notice for notice in model.notices)
    model = moved(4 * east)
    (warning,) = model.warnings
    Engine.of(model).remedy(warning)
    assert not (model.weight_matrix != whole).nnz and not model.warnings
