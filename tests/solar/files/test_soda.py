"""The short files here are mock-ups of the formats; the captures are the services' own."""

import pandas as pd
import pytest

from vgi_solar import InputError, read_series

HELIOCLIM = """# HelioClim-3 (mock)
# Site latitude (positive means North);40.4168
# Site longitude (positive means East);-3.7038
# Time reference (hour);UT
# Summarization (period of integration);15 min

# Date;Time;Global Horiz;Clear-Sky;Top of Atmosphere;Code
2021-06-30;11:00;200;220;300;2
2021-06-30;11:15;210;220;300;5
2021-06-30;11:30;-999;220;300;0
2021-06-30;24:00;0;0;0;1
"""
CAMS = """# Title: CAMS Radiation Service (mock)
# Latitude (positive North, ISO 19115): 40.4168
# Longitude (positive East, ISO 19115): -3.7038
# Time reference: Universal time (UT)
# Observation period;TOA;Clear sky GHI;GHI;Reliability
2021-06-30T10:45:00.0/2021-06-30T11:00:00.0;300.0;220.0;200.1250;1.0000
2021-06-30T11:00:00.0/2021-06-30T11:15:00.0;300.0;220.0;210.0000;0.6667
2021-06-30T11:15:00.0/2021-06-30T11:30:00.0;300.0;220.0;nan;0.0000
"""


@pytest.mark.parametrize(
    "text", [HELIOCLIM, HELIOCLIM.replace("\n", ",,,\n").replace("2021-06-30", "30/06/2021")]
)
def test_helioclim(text):
    rows = read_series(text.encode(), stamp="start", tz="Europe/Madrid")
    assert rows["ghi"].tolist() == [800, 840, 0]
    assert rows["reliability"].tolist() == [1, 0, 0]
    assert rows["start"].iloc[0] == pd.Timestamp("2021-06-30T10:45Z")
    assert rows["end"].iloc[-1] == pd.Timestamp("2021-07-01T00:00Z")


def test_cams():
    rows = read_series(CAMS.encode())
    assert rows["ghi"].tolist() == [800.5, 840]
    assert rows["reliability"].tolist() == [1, 0.6667]
    assert rows["start"].iloc[0] == pd.Timestamp("2021-06-30T10:45Z")


def test_true_solar_time_is_converted():
    rows = read_series(CAMS.replace("Universal time (UT)", "True solar time (TST)").encode())
    # 14.8 minutes for the longitude, and 3.7 for the equation of time.
    late = rows["start"].iloc[0] - pd.Timestamp("2021-06-30T10:45Z")
    assert late.total_seconds() / 60 == pytest.approx(18.5, abs=0.2)


def test_an_unknown_time_reference_is_not_taken_for_utc():
    with pytest.raises(InputError, match=r"'Legal'.*--tz"):
        read_series(HELIOCLIM.replace(";UT", ";Legal").encode())


def test_the_helioclim_capture(data):
    rows = read_series(data / "captures/helioclim3/hc3v5_meteo_hourly_2005_kampala.csv").set_index(
        "end"
    )
    assert len(rows) == 8568
    assert rows.loc["2005-01-01T10:00Z", ["ghi", "reliability"]].tolist() == [922, 1]
    assert rows.index[-1] == pd.Timestamp("2006-01-01T00:00Z")


def test_the_cams_captures(data):
    minutes = read_series(data / "captures/cams/cams_radiation_1min_verbose.csv")
    assert minutes["ghi"].iloc[0] == pytest.approx(13.5893 * 60)
    months = read_series(data / "captures/cams/cams_radiation_monthly.csv")
    assert months["ghi"].iloc[1] == pytest.approx(33073.7422 / (29 * 24))
    with pytest.raises(InputError, match="clear-sky"):
        read_series(data / "captures/cams/cams_mcclear_1min_verbose.csv")
