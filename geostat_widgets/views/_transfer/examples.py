"""The bundled datasets that are worth opening on their own, by their titles."""

AREA_EXAMPLES = {
    "Tokyo mortality (areas)": "tokyo_mortality",
    "New York leukaemia (areas)": "ny_leukemia",
    "North Carolina infant deaths (areas)": "nc_sids",
    "Boston house values (areas)": "boston_tracts",
}
EXAMPLES = {
    "Meuse soil metals (points)": "meuse",
    "German PM10, yearly (points)": "pm10",
    "German PM10, daily (points)": "pm10_daily",
    "Lucas County house sales (points)": "lucas_houses",
    "Soho cholera deaths (events)": "snow_deaths",
    **AREA_EXAMPLES,
}
