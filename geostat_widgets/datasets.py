"""Sample data that ships with the package. Each call returns a fresh GeoDataFrame."""

from .geodata._datasets import (
    boston_tracts,
    credits,
    lucas_houses,
    meuse,
    meuse_area,
    meuse_grid,
    nc_outbreak,
    nc_sids,
    ny_leukemia,
    pm10,
    pm10_daily,
    snow_deaths,
    snow_pumps,
    tokyo_mortality,
)

__all__ = [
    "boston_tracts",
    "credits",
    "lucas_houses",
    "meuse",
    "meuse_area",
    "meuse_grid",
    "nc_outbreak",
    "nc_sids",
    "ny_leukemia",
    "pm10",
    "pm10_daily",
    "snow_deaths",
    "snow_pumps",
    "tokyo_mortality",
]
