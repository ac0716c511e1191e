"""Loaders of the bundled files. ``attrs`` carries each table's name and its columns' units."""

from pathlib import Path

import geopandas as gpd
import pandas as pd

_FOLDER = Path(__file__).with_name("data")


def _points(file: str, crs: int, x: str = "x", y: str = "y") -> gpd.GeoDataFrame:
    table = pd.read_csv(_FOLDER / file)
    return gpd.GeoDataFrame(table, geometry=gpd.points_from_xy(table[x], table[y]), crs=crs)


def _named(table: gpd.GeoDataFrame, name: str, **units: str) -> gpd.GeoDataFrame:
    table.attrs.update(dataset=name, units=units)
    return table


def _layer(name: str) -> gpd.GeoDataFrame:
    return _named(gpd.read_file(_FOLDER / f"{name}.gpkg"), name)


def credits() -> str:
    """Return the source and licence of every dataset, as Markdown."""
    return (_FOLDER / "CREDITS.md").read_text(encoding="utf-8")


def meuse() -> gpd.GeoDataFrame:
    """Heavy metals in 155 topsoil samples from the flood plain of the Meuse. ``om`` has gaps."""
    metals = dict.fromkeys(["cadmium", "copper", "lead", "zinc"], "ppm")
    return _named(_points("meuse.csv", 28992), "meuse", **metals, elev="m", om="%")


def meuse_area() -> gpd.GeoDataFrame:
    """The outline of the Meuse study area."""
    return _layer("meuse_area")


def meuse_grid() -> gpd.GeoDataFrame:
    """A 40 m grid over the Meuse study area; ``dist`` is the normalised distance to the river."""
    return _named(_points("meuse_grid.csv", 28992), "meuse_grid")


def pm10() -> gpd.GeoDataFrame:
    """Mean PM10 of 2005 at 69 rural stations in Germany."""
    stations = _points("pm10_stations.csv", 4326, "lon", "lat")
    return _named(stations, "pm10", pm10="µg/m³", altitude="m")


def pm10_daily() -> gpd.GeoDataFrame:
    """Daily PM10 of 2005 at the stations of `pm10`: one row a station and day, with gaps."""
    days = pd.read_csv(_FOLDER / "pm10_daily.csv", parse_dates=["date"])
    table = days.merge(pm10().drop(columns="pm10"), on="station", how="left")
    return _named(gpd.GeoDataFrame(table, crs=4326), "pm10_daily", pm10="µg/m³", altitude="m")


def lucas_houses() -> gpd.GeoDataFrame:
    """25,357 house sales in Lucas County, Ohio."""
    return _named(_points("lucas_houses.csv", 32122), "lucas_houses", price="US$")


def tokyo_mortality() -> gpd.GeoDataFrame:
    """Observed and expected deaths at ages 25 to 64 in 262 municipalities around Tokyo, 1990."""
    return _layer("tokyo_mortality")


def ny_leukemia() -> gpd.GeoDataFrame:
    """Population and (fractional) leukaemia cases of 281 tracts in upstate New York."""
    return _layer("ny_leukemia")


def nc_sids() -> gpd.GeoDataFrame:
    """Births and sudden infant deaths in the 100 counties of North Carolina."""
    return _layer("nc_sids")


def nc_outbreak() -> gpd.GeoDataFrame:
    """Simulated cases by county, week and age, on the map of North Carolina. Nothing is real.

    From the week of 17 June 2024, Wayne, Lenoir, Greene and Duplin have three times the usual
    risk. The old fall ill more often, and more of them live in the west.
    """
    by_week = pd.read_csv(_FOLDER / "nc_outbreak.csv")
    table = by_week.melt(["county", "age", "population"], var_name="week", value_name="cases")
    table["week"] = pd.to_datetime(table["week"])
    shapes = nc_sids().set_index("NAME").geometry.loc[table["county"]].values
    columns = table[["county", "week", "age", "cases", "population"]]
    outbreak = _named(gpd.GeoDataFrame(columns, geometry=shapes), "nc_outbreak")
    outbreak.attrs["time"] = "week"
    return outbreak


def boston_tracts() -> gpd.GeoDataFrame:
    """House values of 506 census tracts, nested in 92 towns around Boston."""
    return _layer("boston_tracts")


def snow_deaths() -> gpd.GeoDataFrame:
    """Cholera deaths at 324 addresses in Soho, 1854, from John Snow's map."""
    return _layer("snow_deaths")


def snow_pumps() -> gpd.GeoDataFrame:
    """The 13 water pumps on John Snow's map."""
    return _layer("snow_pumps")
