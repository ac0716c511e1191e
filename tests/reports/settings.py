"""Every setting of every model: the words that a change puts in the method, or why it puts none.

A new setting belongs in `TOLD` if it changes any number, and else in `UNTOLD`.
"""

from typing import Any, NamedTuple

import geostat_widgets as gw
from tests.reports.cases import box_around, chain, counties, deaths, pumps, soil, weekly


class Change(NamedTuple):
    """``where`` are the other settings under which it matters."""

    value: Any
    words: str
    where: dict[str, Any]


def to(value, words, /, **where):
    return Change(value, words, where)


DATED, RATE = {"time": "day", "day_first": True}, {"denominator": "BIR74"}
GRID = gw.datasets.meuse_grid()
TOKYO = {"table": gw.datasets.tokyo_mortality().iloc[:30], "value": "elderly"}
RASTER = gw.to_mesh(counties(), 50_000)
ROWS = {"excluded": to([1, 2], "2 were excluded")}
BINS = {"cutoff": to(120_000, "up to 120 km"), "width": to(21_000, "of 21 km")}
VARIABLE = {
    "value": to("SID79", "was SID79"),
    "denominator": to("BIR74", "divided by BIR74"),
    "per": to(1000, "per 1,000 BIR74", **RATE),
    "smoothing": to(True, "Marshall", **RATE),
    "transform": to("sqrt", "square roots"),
    "groups": to(["west"], "whose half is west", group_by="half"),
}
REGIONS = {
    "population": to("BIR79", "in proportion to BIR79"),
    "expected": to("expected", "the column expected, scaled"),
    "max_regions": to(4, "at most 4 regions"),
    "max_share": to(0.25, "25 % of the population"),
    "seed": to(7, "seed 7"),
}
LONG = {"table": weekly(), "cases": "cases", "population": "people"}
TIMED = {**LONG, "time": "day", "day_first": True, "time_unit": "week"}
CENSUS = weekly().groupby("NAME", as_index=False).agg(population=("people", "sum"))
OUTBREAK = {"outbreak_start": 6, "follow_up": 2}
MESH = {"target": None, "cell_size": 60_000}
KRIGED = {"method": "kriging", "population": "BIR74"}
CONTROLS = {"case_column": "group", "case_value": "a"}
PEOPLE = deaths().assign(adults=50, children=20)

TOLD = {
    "KrigingModel": {
        **ROWS,
        "value": to("lead", "variable lead"),
        "transform": to("log", "natural logarithms"),
        "bounds": to((100, 900), "between 100 and 900"),
        "bearing": to("east", "east components"),
        "category": to(2, "1 for the class 2", value="kind"),
        "error_std": to("doubt", "given by doubt"),
        "drift": to(["dist"], "dist as external drift", grid=GRID),
        "grid": to(GRID.iloc[:900], " 900 cells", grid=GRID, cover="grid"),
        "trend": to("linear", "a linear trend"),
        "time": to("day", "one of 2 dates in the column day", day_first=True),
        "day_first": to(False, "on 2005-01-02", **DATED),
        "period": to(1, "on 2005-03-02", **DATED),
        "pooled": to(False, "of its own", **DATED),
        "selected_point": to((179_500, 331_000), "x = 179,500, y = 331,000", **DATED),
        "seed": to(7, "seed 7"),
        "cutoff": to(1234, "up to 1,234 m"),
        "width": to(111, "bins of 111 m"),
        "binning": to("count", "equal numbers of pairs"),
        "estimator": to("cressie", "Cressie and Hawkins"),
        "directions": to([30, 120], "towards 30° and 120°"),
        "tolerance": to(40, "±40°", anisotropic=True),
        "anisotropic": to(True, "anisotropy was geometric"),
        "family": to("Exp", "exponential"),
        "fit_method": to("likelihood", "restricted maximum likelihood", family="Exp"),
        "smoothness": to(2.5, "κ = 2.5", family="Mat"),
        "fit_weights": to("equal", "ordinary least squares"),
        "nugget": to(1234, "nugget was then set by hand. It had a nugget of 1,234"),
        "partial_sill": to(98_765, "partial sill of 98,765"),
        "range": to(777, "range parameter of 777 m"),
        "nested": to("Exp", "spherical plus exponential"),
        "nested_sill": to(4321, "second structure with a partial sill of 4,321"),
        "nested_range": to(2345, "range parameter of 2,345 m"),
        "angle": to(33, "towards 33° (set)"),
        "ratio": to(0.4, "0.4 of it (set)"),
        "second": to("lead", "ordinary cokriging"),
        "second_data": to(gw.datasets.meuse(), "155 places in a table of its own", second="lead"),
        "second_transform": to("log", "lead, as natural logarithms", second="lead"),
        "neighbors": to(9, "the 9 nearest samples"),
        "mean": to(450, "known mean of 450"),
        "parameter_uncertainty": to(True, "Handcock and Stein"),
        "back_transform": to("mean", "back to the mean", transform="log"),
        "cell_size": to(150, "cells of 150 m"),
        "mesh_level": to("2nd", "JIS X 0410", **TOKYO, cell_size=20_000),
        "cover": to("box", "rectangle around"),
        "outline": to(gw.datasets.meuse_area(), "the given outline"),
        "reach": to(250, "over 250 m from any sample"),
        "average_over": to(box_around(soil(), 0), "1 polygon"),
        "layer": to("exceedance", "chance of exceeding"),
        "quantile": to(0.75, "75 % quantile", layer="quantile"),
        "threshold": to(512.25, "above 512.25 ppm"),
        "realization": to(4, "number 5", layer="realization"),
        "contours": to(True, "Contours"),
        "contour_levels": to([200, 400], "at 200 and 400", contours=True),
        "blocks": to(5, "one of 5 compact blocks"),
    },
    "AreaModel": {
        **ROWS,
        **VARIABLE,
        **BINS,
        "rate_adjusted": to(True, "Poisson kriging", **RATE),
        "outside_neighbors": to(False, "took no part", group_by="half", groups=["west"]),
        "family": to("Gau", "Gaussian model was chosen"),
        "neighbors": to(6, "the 6 nearest others"),
        "classes": to(7, "7 classes"),
        "scheme": to("natural_breaks", "Fisher"),
    },
    "AutocorrelationModel": {
        **ROWS,
        **VARIABLE,
        **BINS,
        "rate_adjusted": to(True, "Assunção and Reis", **RATE),
        "second": to("SID79", "neighbours' SID79"),
        "second_denominator": to("BIR79", "SID79 / BIR79", second="SID79"),
        "seed": to(7, "seed 7"),
        "weights": to(chain(), "given, with 58 links"),
        "k": to(3, "its 3 nearest", weights="nearest"),
        "band": to(77_000, "within 77 km", weights="distance_band"),
        "power": to(2, "to the power 2", weights="inverse_distance"),
        "snap": to(500, "gaps of up to 500 m"),
        "row_standardized": to(False, "not row-standardised"),
        "permutations": to(199, "199 permutations"),
        "alpha": to(0.1, "level of 0.1"),
        "threshold": to(2.5, "up to 2.5"),
        "sampling": to("free", "under free sampling"),
        "probability": to(0.3, "chance of 0.3"),
        "assumption": to("normality", "under normality"),
        "correction": to("bonferroni", "Bonferroni"),
        "layer": to("local_g_star", "Gi*"),
    },
    "ScanModel": {
        **ROWS,
        **REGIONS,
        "alpha": to(0.1, "level of 0.1"),
        "cases": to("SID79", "(column SID79)"),
        "model": to("permutation", "permutation scan statistic", **TIMED),
        "window": to("flexible", "Tango and Takahashi", max_regions=4),
        "contiguity": to("touch", "borders touched", window="flexible", max_regions=4),
        "adjacency": to(chain(), "given, as 29 pairs", window="flexible", max_regions=4),
        "replications": to(39, "39 Monte Carlo"),
        "overdispersed": to(True, "overdispersion"),
        "max_clusters": to(2, "up to 2 in all"),
        "region": to("half", "2 regions (column half)", **LONG),
        "strata": to(["age"], "adjusted for age", **TIMED),
        "case_list": to(True, "30 cases (one for each row)"),
        "controls": to("others", "controls in others", **LONG),
        "censuses": to(CENSUS, "8 census figures", **LONG, region="NAME"),
        "time": to("day", "space-time scan statistic", **LONG, day_first=True),
        "day_first": to(False, "2024-01-01 to 2024-10-02", **TIMED),
        "time_unit": to("month", "3 periods of 1 month", **TIMED),
        "time_step": to(2, "of 2 weeks", **TIMED),
        "start": to("2024-01-08", "covered 2024-01-08", **TIMED),
        "end": to("2024-02-11", "to 2024-02-11", **TIMED),
        "pooled": to(True, "as one period", **TIMED),
        "layer": to("replay", "also repeated", **TIMED),
        "replay_periods": to(3, "the last 3 periods", **TIMED, layer="replay"),
        "prospective": to(True, "up to the end of the study", **TIMED),
        "max_duration": to(2, "to 2 periods", **TIMED),
        "min_duration": to(2, "lasted from 2", **TIMED),
        "max_duration_share": to(0.3, "30 % of the study", **TIMED),
        "direction": to("low", "of low risk"),
        "max_radius": to(55_000, "over 55 km"),
        "min_cases": to(9, "at least 9 cases"),
        "centres": to(counties().iloc[:4], "4 given points"),
        "conventions": to("satscan", "SaTScan"),
    },
    "PowerModel": {
        **ROWS,
        **REGIONS,
        "alpha": to(0.1, "level 0.1"),
        "tests": to(["flexible"], "Tango and Takahashi", max_regions=4),
        "contiguity": to("touch", "borders touched", tests="flexible", max_regions=4),
        "adjacency": to(chain(), "given, as 29 pairs", tests="flexible", max_regions=4),
        "hotspots": to([[0]], "in Ashe with"),
        "relative_risks": to([2.5], "relative risk of 2.5"),
        "total_cases": to(321, "321 cases"),
        "totals": to("poisson", "a Poisson number", total_cases=20),
        "noise": to(0.3, "standard deviation of 0.3"),
        "overdispersed": to(True, "allowed for overdispersion"),
        "trials": to(12, "12 simulated maps"),
        "replications": to(39, "39 maps with no cluster"),
        "published": to("C", "their hot spot C"),
        "w_minus": to(0.9, "w⁻ = 0.9"),
        "w_plus": to(0.1, "w⁺ = 0.1"),
        "l0": to(8, "w⁺ = 0.125"),
        "prior": to((2, 5), "beta(2, 5)"),
        "cost_ratio": to(0.5, "a false one 0.5."),
        "miss_cost": to(3, "region cost 3"),
        "trial": to(2, "number 3", layer="trial"),
        "outbreak_start": to(6, "rose in week 6", follow_up=2),
        "follow_up": to(3, "so for 3 weeks", **OUTBREAK),
        "max_duration": to(2, "up to 2 weeks", **OUTBREAK),
        "period_cases": to(33, "33 cases a week", **OUTBREAK),
        "time_unit": to("day", "rose in day 6", **OUTBREAK),
    },
    "ArealModel": {
        **ROWS,
        "value": to("BIR74", "value of BIR74"),
        "kind": to("rate", "taken as a rate", kind="count"),
        "target": to(counties().iloc[:20], "20 target zones"),
        "cell_size": to(50_000, "cells of 50 km", **MESH),
        "mesh_level": to("1st", "JIS X 0410", **TOKYO, **MESH),
        "sliver": to(0.01, "under 1 %"),
        "finer": to(counties().iloc[:25], "finer layer of 25"),
        "population": to("BIR74", "divided by BIR74"),
        "covariates": to(["BIR79"], "on BIR79", method="regression"),
        "method": to("kriging", "Kyriakidis"),
        "transform": to("log", "logarithm", value="BIR74"),
        "nugget_by_population": to(True, "inverse proportion", **KRIGED),
        "nonnegative": to(True, "at or above 0", kind="rate", nonnegative=False),
        "bounds": to((0, 90), "between 0 and 90", kind="rate"),
        "max_rounds": to(2, "after 2 rounds", method="iterative", max_rounds=1),
        "truth": to("SID74", "scored against SID74"),
        "compared": to("regression", "“regression”", truth="SID74"),
        "statistic": to("distance", "nearest feature", **MESH),
        "classes": to("half", "each class of half", table=counties(), statistic="share", **MESH),
        "raster": to(RASTER, "raster was averaged", **MESH),
    },
    "PointPatternModel": {
        **ROWS,
        "sources": to(pumps().iloc[:5], "sources were 5 points"),
        "source_edits": to([(0, 529_400, 181_000)], "moved to x = 529,400, y = 181,000"),
        "selected_only": to(True, "pump 9 alone", selected_source=8),
        "selected_source": to(6, "pump 7 alone", selected_source=8, selected_only=True),
        "weights": to("twice", "weighted by twice"),
        "window": to(box_around(deaths(), 50), "window was given"),
        "cover": to("box", "rectangle around"),
        "controls": to(pumps(), "represented by 13 controls"),
        "case_column": to("group", "whose group is"),
        "case_value": to("b", "whose group is b", **CONTROLS),
        "population": to(PEOPLE[["adults", "geometry"]], "were a population"),
        "population_column": to(
            "children", "(children)", population=PEOPLE, population_column="adults"
        ),
        "together": to(True, "moved as one", together=False, **CONTROLS),
        "bandwidth": to(66, "was 66 m"),
        "ratio": to(0.5, "0.5 of it across"),
        "angle": to(30, "towards 30°", ratio=0.5),
        "edge_correction": to(False, "not corrected"),
        "cell_size": to(50, "cells of 50 m"),
        "max_radius": to(123, "up to 123 m"),
        "radius": to(77, "radius 77 m"),
        "seed": to(7, "seed 7"),
        "correction": to("none", "no edge correction"),
        "randomize": to("weights", "shuffled their weights"),
        "simulations": to(59, "59 simulations"),
        "sample_size": to(12, "a size of 12"),
        "stretch": to(3, "3 times as long"),
        "wind_from": to(45, "wind from 45°", stretch=3),
        "downwind": to(False, "centred on", stretch=3),
    },
}

LOOKS = {"basemap": "none", "palette": "magma", "opacity": 0.5}
NAMES = {"name_column": None, "code_column": None, "selected": [3]}
AREAS = {**LOOKS, **NAMES, "group_by": "half", "clicked": 3}

UNTOLD = {
    "KrigingModel": {
        **LOOKS,
        **NAMES,
        "fade": True,
        "selected_sample": 3,
        "selected_pair": (3, 4),
        "selected_bin": 2,
        "brush": (0, 500, 0, 1e5),
    },
    "AreaModel": {**AREAS, "seed": 7, "layer": "residual", "box_groups": ["High outliers"]},
    "AutocorrelationModel": {
        **AREAS,
        "statistic": "geary",
        # The teaching grid stands apart from the data.
        "grid": [[0, 1, 0], [1, 0, 1], [0, 1, 0]],
        "grid_sampling": "non-free",
    },
    "ScanModel": {
        **LOOKS,
        "selected": [3],
        "label": "FIPS",
        "period": 0,
        "selected_cluster": 0,
    },
    "PowerModel": {
        **LOOKS,
        "label": "FIPS",
        "selected": [3],
        "layer": "trial",
        "selected_test": "circular",
        "selected_hotspot": 0,
    },
    "ArealModel": {**LOOKS, **NAMES, "layer": "prediction", "shown_class": "west"},
    "PointPatternModel": {**LOOKS, **NAMES, "curve": "K", "layer": "density"},
}
"""What only chooses how results look, what rows are called, or which result is looked at."""
