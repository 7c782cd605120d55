"""What a station shares with its neighbours, as findings of the kind `reference`."""

from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from vgi_solar.diagnosis import wording
from vgi_solar.diagnosis.comparison import Comparison
from vgi_solar.diagnosis.daylight import Daylight
from vgi_solar.diagnosis.findings import STANDARD_ERRORS, Finding, confidence
from vgi_solar.network.references import CLEAR_SKY, NEIGHBOURS
from vgi_solar.series import daily

_EVIDENCE = f"{CLEAR_SKY}, {NEIGHBOURS}"
# A cloudless day has this many steady values under a high sun, above this share of the usual.
_LEAST_STEADY, _DIMMEST = 4, 0.5
# Thin cloud seldom takes this much from nearly every cloudless day for so many of them.
_LEAST_LOSS, _LEAST_DAYS = 0.12, 9


def doubted_crowd(comparisons: Sequence[Comparison]) -> list[Finding]:
    """A finding if the neighbours may be wrong together."""
    doubts = [one.level.doubt for one in comparisons if one.level and one.level.doubt]
    return [
        Finding(kind="reference", size=None, confidence=0.5, evidence=_EVIDENCE, message=message)
        for message in map(wording.doubted_crowd, doubts)
    ]


def obstacle(chosen: Comparison) -> str | None:
    """Why agreement with the chosen reference is no proof that the station is sound, if so."""
    if chosen.level and chosen.level.doubt:
        return "It agrees with its neighbours, which may be wrong together."
    return None


def haze(light: Daylight, chosen: Comparison) -> list[Finding]:
    """A finding for each period in which the station's sunshine dims with its neighbours'.

    With a satellite this is not needed, since haze that it misses shows as its bias.
    """
    if chosen.level is None or chosen.faults:
        return []
    rows = light.is_steady & light.is_high
    days, count = np.unique(light.day[rows], return_counts=True)
    index = daily.quantile_by(light.day[rows], (light.series.ghi / light.clear)[rows])
    index = index.reindex(days[count >= _LEAST_STEADY])
    share = index / index.quantile(0.8)
    share = share[share > _DIMMEST]
    smooth = ndimage.median_filter(share.to_numpy(), 5, mode="mirror")

    site, found = light.series.position, []
    for (run,) in ndimage.find_objects(ndimage.label(smooth < 1 - _LEAST_LOSS)[0]):
        dim = share.iloc[run]
        factor = float(dim.median())
        around = daily.on_days(chosen.level.passing_errors, dim.index.to_numpy(), 0).max()
        if len(dim) >= _LEAST_DAYS and STANDARD_ERRORS * around > (1 - factor) / 4:
            start, end = site.midnight(dim.index[0]), site.midnight(dim.index[-1] + 1)
            found.append(
                Finding(
                    kind="reference",
                    start=start,
                    end=end,
                    size=factor,
                    confidence=confidence(1 - factor, _LEAST_LOSS),
                    evidence=_EVIDENCE,
                    message=wording.regional_haze(factor, len(dim), wording.period(start, end)),
                )
            )
    return found
