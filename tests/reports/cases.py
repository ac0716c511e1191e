"""Small models of each kind, and the data that their settings need."""

from functools import cache

import numpy as np
import pandas as pd
import shapely
from scipy import sparse

import geostat_widgets as gw


@cache
def soil():
    table = gw.datasets.meuse().iloc[::3].reset_index(drop=True)
    days = np.resize(["01/02/2005", "02/03/2005"], len(table))
    return table.assign(day=days, kind=np.resize([1.0, 2.0, 3.0], len(table)), doubt=20.0)


@cache
def counties():
    table = gw.datasets.nc_sids().iloc[:30].to_crs(32119)
    half = np.where(table.centroid.x < table.centroid.x.median(), "west", "east")
    return table.assign(half=half, expected=table["BIR79"] / 500)


@cache
def districts():
    groups = np.argsort(np.argsort(counties().centroid.x)) // 3
    return counties()[["SID74", "BIR74", "geometry"]].dissolve(groups, "sum").reset_index(drop=True)


@cache
def deaths():
    table = gw.datasets.snow_deaths().to_crs(27700).iloc[::6].reset_index(drop=True)
    return table.assign(group=np.resize(["a", "b", "b"], len(table)), twice=2 * table["deaths"])


@cache
def pumps():
    return gw.datasets.snow_pumps().to_crs(27700)


@cache
def weekly():
    """Eight counties in six weeks, with two ages. Each date could be read in two ways."""
    days = ["01/01/2024", "08/01/2024", "03/02/2024", "10/02/2024", "02/03/2024", "09/03/2024"]
    cells = pd.MultiIndex.from_product([days, ["old", "young"]], names=["day", "age"])
    table = counties().iloc[:8][["NAME", "half", "geometry"]]
    table = table.merge(cells.to_frame(index=False), how="cross")
    people = np.where(table["age"] == "old", 300, 900)
    counts = np.random.default_rng(1).poisson(3, len(table))
    return table.assign(cases=counts, people=people, others=people - counts)


def chain(count=30):
    return sparse.csr_array(np.eye(count, k=1) + np.eye(count, k=-1))


def box_around(table, margin):
    return shapely.box(*table.total_bounds).buffer(margin, 1)


def maker(kind, data, **usual):
    return lambda table=None, **given: kind(data() if table is None else table, **usual | given)


kriging = maker(gw.KrigingModel, soil, value="zinc", cell_size=200)
atlas = maker(gw.AreaModel, counties, value="SID74", family="Exp")
autocorrelation = maker(gw.AutocorrelationModel, counties, value="SID74", permutations=99)
scan = maker(gw.ScanModel, counties, cases="SID74", population="BIR74", replications=19)
power = maker(
    gw.PowerModel,
    counties,
    population="BIR74",
    hotspots=[[3, 6]],
    tests="circular",
    trials=10,
    replications=19,
)


def areal(table=None, **given):
    usual = {"value": "SID74", "method": "constant", "transform": "none", "target": counties()}
    return gw.ArealModel(districts() if table is None else table, **usual | given)


def pattern(table=None, **given):
    usual = {"sources": pumps(), "weights": "deaths", "cell_size": 40, "simulations": 39}
    return gw.PointPatternModel(deaths() if table is None else table, **usual | given)


MAKERS = {
    "KrigingModel": kriging,
    "AreaModel": atlas,
    "AutocorrelationModel": autocorrelation,
    "ScanModel": scan,
    "PowerModel": power,
    "ArealModel": areal,
    "PointPatternModel": pattern,
}
