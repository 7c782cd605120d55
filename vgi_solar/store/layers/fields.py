"""What each field of a collection means. A name means the same wherever it appears."""

from dataclasses import dataclass
from typing import Any, Literal

import sqlalchemy as sa

from vgi_solar.store.column_types import CalendarTime, UnixTime

Kind = Literal["string", "integer", "number", "boolean", "datetime"]

_KINDS: dict[type, Kind] = {
    sa.Text: "string",
    sa.Integer: "integer",
    sa.Double: "number",
    sa.Boolean: "boolean",
    UnixTime: "datetime",
    CalendarTime: "datetime",
}

# Units are UCUM codes.
_IRRADIANCE, _IRRADIATION, _PERCENT = "W/m2", "W.h/m2", "%"

_GLOSSARY: dict[str, tuple[str, str | None]] = {
    "station": ("The station, as network.code", None),
    "network": ("The network", None),
    "code": ("The station's code in its network", None),
    "name": ("The station's name", None),
    "lat": ("Latitude, north positive", "deg"),
    "lon": ("Longitude, east positive", "deg"),
    "position_precision": ("The size of the last digit of the position as given", "deg"),
    "elevation": ("Height above sea level", "m"),
    "status_mark": ("The status mark that the station's network shows for it", None),
    "has_radiation": ("Whether a harvest found a radiation sensor; null if none has looked", None),
    "from_lux": ("True if the station's console is known to derive W/m² from lux", None),
    "longitude_band": ("The western edge of the longitude band", "deg"),
    "resolution_km": ("Length of the Meteosat pixel, rounded down to its band", "km"),
    "cell": ("Longitude band crossed with resolution band", None),
    "subcell": ("Quarter of the cell", None),
    "position_issue": ("What is wrong with the position; null if it is plausible", None),
    "grade": ("A to D, or 'not assessed'; null until a diagnosis has been run", None),
    "grade_reason": ("Why the station has its grade", None),
    "grade_evidence": ("What the station was compared with; the first decided the grade", None),
    "product": ("The satellite product, or network for the network estimate", None),
    "start": ("Start of the interval", None),
    "end": ("End of the interval; equal to its start for an instant", None),
    "ghi": ("Global horizontal irradiance", _IRRADIANCE),
    "dni": ("Direct normal irradiance", _IRRADIANCE),
    "dhi": ("Diffuse horizontal irradiance", _IRRADIANCE),
    "reliability": ("The share of the estimate that was observed, from 0 to 1", None),
    "ground": ("Measured GHI over the interval", _IRRADIANCE),
    "satellite": ("GHI over the interval, as the station's product estimates it", _IRRADIANCE),
    "error": ("Estimate minus ground", _IRRADIANCE),
    "relative_error": ("Error over ground; null where the ground is not above zero", _PERCENT),
    "outlier_abs": ("The error is beyond the network's fences for the whole period", None),
    "outlier_abs_month": ("The error is beyond the network's fences for its month", None),
    "outlier_rel": ("The relative error is null or beyond the whole period's fences", None),
    "outlier_rel_month": ("The relative error is null or beyond its month's fences", None),
    "extreme": ("One of the four tests finds it more than 3 IQR out", None),
    "valid": ("None of the four outlier flags is set", None),
    "month": ("YYYY-MM in UTC; null for all months", None),
    "hour": ("0 to 23 in UTC; null for all hours", None),
    "sample": ("Which pairs: all or valid", None),
    "n": ("Number of pairs", None),
    "mbe": ("Mean error", _IRRADIANCE),
    "mae": ("Mean absolute error", _IRRADIANCE),
    "rmse": ("Root mean square error", _IRRADIANCE),
    "nmbe": ("Mean error over mean ground", _PERCENT),
    "nrmse": ("RMSE over mean ground", _PERCENT),
    "r": ("Pearson correlation of estimate with ground", None),
    "mean_relative_error": ("Mean of the relative errors", _PERCENT),
    "rms_relative_error": ("Root mean square of the relative errors", _PERCENT),
    "removed_night": ("Intervals left out because the sun was down", None),
    "removed_no_estimate": ("Readings left out because estimates cover too little of them", None),
    "removed_unreliable": ("Intervals left out because the estimate was not observed", None),
    "removed_no_reading": ("Estimates left out because readings cover too little of them", None),
    "no_pairs_reason": ("Why the station has no pairs; null if it has some", None),
    "group_by": ("network, longitude, resolution, cell or subcell", None),
    "group_id": ("The area: a network, the lower edge of a band, a cell or a subcell", None),
    "group_name": ("The area in words", None),
    "n_stations": ("Number of stations", None),
    "group_a": ("The group_id of one area", None),
    "group_b": ("The group_id of the other area", None),
    "n_hours": ("Hours of the day that both areas have", None),
    "group_distances.rmse": ("RMSE between the areas' hourly mean relative errors", _PERCENT),
    "error_kind": ("absolute (W/m²) or relative (%), which sets the unit of the fences", None),
    "q1": ("First quartile", None),
    "median": ("Median", None),
    "q3": ("Third quartile", None),
    "lower": ("Q1 − 1.5 IQR", None),
    "upper": ("Q3 + 1.5 IQR", None),
    "lower_extreme": ("Q1 − 3 IQR", None),
    "upper_extreme": ("Q3 + 3 IQR", None),
    "n_mild": ("Outliers that are not extreme", None),
    "n_extreme": ("Extreme outliers", None),
    "mean": ("Mean of the relative errors", _PERCENT),
    "distributions.median": ("Median of the relative errors", _PERCENT),
    "std": ("Standard deviation of the relative errors", _PERCENT),
    "skewness": ("Skewness of the relative errors", None),
    "kurtosis": ("Excess kurtosis of the relative errors; 0 for a normal distribution", None),
    "lilliefors_d": ("Statistic of the Lilliefors test of normality", None),
    "lilliefors_p": ("Its p-value, bounded to 0.001 to 0.99", None),
    "radius_km": ("Radius of the circle round each station", "km"),
    "area_km2": ("Area of the territory inside the circles", "km2"),
    "territory": ("The countries that make up the territory", None),
    "territory_km2": ("Area of the territory", "km2"),
    "share_percent": ("Share of the territory inside the circles", _PERCENT),
    "kind": (
        "clock, gain, drift, shade, tilt, stuck, unit, night_offset, spikes, position, "
        "or reference if the fault is the satellite's",
        None,
    ),
    "findings.start": ("When the fault first shows, by the station's own stamps", None),
    "findings.end": ("When the fault last shows", None),
    "size": ("How large the fault is, in its unit", None),
    "unit": ("The unit of size: min, factor, %, deg, d, W/m2 or count", None),
    "confidence": (
        "The probability that the fault is real and of this kind, from 0.5 to 0.99",
        None,
    ),
    "evidence": ("What shows the fault: a product, neighbours, the clear sky or the map", None),
    "message": ("The evidence and the advice, in one sentence", None),
    "impact": ("The share of the record's sunlight that the fault puts wrong", _PERCENT),
    "azimuth": ("The direction of a tilt or a shadow, clockwise from north", "deg"),
    "sky_area": ("A shadow's outline as WKT, with azimuth as x and elevation as y", None),
    "parameters": ("The numbers by which the fault is corrected, as JSON", None),
    "corrected.ghi_low": ("The low end of a rescaled GHI's 90 % interval", _IRRADIANCE),
    "corrected.ghi_high": ("The high end of a rescaled GHI's 90 % interval", _IRRADIANCE),
    "corrected.ghi": ("GHI as corrected; null if shaded, stuck or a spike", _IRRADIANCE),
    "corrections": ("The kinds of fault that were acted on in this reading", None),
    "uncorrected": ("The kinds of fault that remain in this reading", None),
    "simulated": ("True if the irradiance behind this row is simulated, not measured", None),
    "period": ("The station's solar day as YYYY-MM-DD, or its month as YYYY-MM", None),
    "completeness": ("The share of the period's clear-sky GHI that the series covers", _PERCENT),
}
# The fields that each of GHI, DNI and DHI has, by the suffix of their names.
_OF_EACH_COMPONENT = {
    "low": ("Low end of the 90 % interval of {}; null if it is as measured", _IRRADIANCE),
    "high": ("High end of the 90 % interval of {}; null if it is as measured", _IRRADIANCE),
    "method": ("How {} was obtained, such as measured, corrected or network", None),
    "as_read": ("{} as stored", _IRRADIANCE),
    "total": ("Irradiation over the period, from {}", _IRRADIATION),
    "total_low": ("Low end of the 90 % interval of the total of {}", _IRRADIATION),
    "total_high": ("High end of the 90 % interval of the total of {}", _IRRADIATION),
    "replaced": ("The share of the total of {} that was corrected or filled", _PERCENT),
}
_GLOSSARY |= {
    f"{component}_{suffix}": (description.format(component.upper()), unit)
    for component in ("ghi", "dni", "dhi")
    for suffix, (description, unit) in _OF_EACH_COMPONENT.items()
}


@dataclass(frozen=True)
class Field:
    name: str
    kind: Kind
    description: str
    unit: str | None
    column: sa.ColumnElement[Any]


def field_of(collection: str, name: str, column: sa.ColumnElement[Any]) -> Field:
    valid_only = name.removesuffix("_valid")
    description, unit = _GLOSSARY.get(f"{collection}.{name}") or _GLOSSARY[valid_only]
    if valid_only != name:
        description += ", valid pairs only"
    return Field(name, _KINDS[type(column.type)], description, unit, column)
