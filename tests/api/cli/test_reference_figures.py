"""Real networks through the command line, against an independent pandas and pvlib script."""

from collections import Counter

import numpy as np
import pandas as pd
import pytest

from tests.support import cli, exported
from vgi_gis.meteosat import pixel_length_km
from vgi_solar.demo.spain import STATIONS_FILE
from vgi_solar.validation.flags import FLAGS

# Stamp; n, MBE, RMSE and r for all pairs and for the valid; the count of each flag.
REFERENCE = {
    "surfrad": (
        "end",
        (133_310, 1.26, 86.24, 0.9583),
        (91_175, 1.09, 26.88, 0.9959),
        (22_877, 22_922, 28_544, 26_946),
    ),
    "argentina_15min": (
        "start",
        (68_480, -35.56, 181.34, 0.8474),
        (52_795, -12.61, 91.73, 0.9590),
        (7_377, 5_237, 7_215, 8_400),
    ),
    "argentina_hourly": (
        "start",
        (57_588, -10.54, 106.93, 0.9360),
        (45_514, -16.84, 66.27, 0.9748),
        (3_932, 3_329, 9_764, 9_053),
    ),
}


def load(folder, stamp, ground="ground.csv.gz"):
    cli("import", "stations", folder / "stations.csv")
    cli("import", "ground", folder / ground, "--stamp", stamp)
    cli("import", "satellite", folder / "satellite.csv.gz", "--stamp", stamp)
    cli("validate")


@pytest.mark.parametrize("network", REFERENCE)
def test_scores_and_flags(data, network):
    stamp, *samples, flags = REFERENCE[network]
    load(data / "networks" / network, stamp)
    scores = exported(
        "area_errors",
        "--where",
        "group_by=network",
        "--where",
        "month=null",
        "--where",
        "hour=null",
    )
    for row, (n, mbe, rmse, r) in zip(scores.itertuples(), samples, strict=True):
        assert (row.n, row.rmse, row.r) == pytest.approx((n, rmse, r), rel=0.003)
        assert row.mbe == pytest.approx(mbe, abs=0.1)
    assert exported("pairs")[FLAGS].sum().tolist() == pytest.approx(flags, rel=0.003)
    assert exported("stations")["position_issue"].isna().all()


def test_yutos_10_minute_file_agrees_with_its_15_minute_file(data):
    folder = data / "networks/argentina_15min"
    fifteen = (
        pd.read_csv(folder / "ground.csv.gz").query("station == 'yu'").set_index("time")["ghi"]
    )

    def differences():
        return (exported("pairs").set_index("start")["ground"] - fifteen).dropna()

    load(folder, "start", "ground_yu_10min.csv.gz")
    aligned = differences()
    assert len(aligned) > 0.99 * len(fifteen)
    assert abs(aligned.mean()) < 0.005 * fifteen.mean()
    assert aligned.std() < 0.04 * fifteen.mean()

    # A slip of five minutes must do clearly worse, or the agreement would prove little.
    cli("remove", "ground", "--station", "yu", "--yes")
    cli("import", "ground", folder / "ground_yu_10min.csv.gz", "--stamp", "middle")
    cli("validate")
    assert differences().std() > 2 * aligned.std()


@pytest.mark.parametrize("source", ["packaged", "as published"])
def test_the_bands_cells_and_wrong_positions_of_2011(source, request):
    path = (
        STATIONS_FILE
        if source == "packaged"
        else request.getfixturevalue("data") / "networks/spain_2011/stations.csv"
    )
    cli("import", "stations", path)
    cli("validate")
    stations = exported("stations")
    aemet = stations[stations["network"] == "aemet"]
    assert len(stations) == 240
    assert aemet.groupby("longitude_band").size().tolist() == [3, 2, 4, 9, 5]
    assert aemet.groupby("resolution_km").size().to_dict() == {3.5: 5, 4.0: 6, 4.5: 12}
    assert aemet.groupby("cell").size().to_dict() == dict(
        zip("ABCDEFGH", [4, 1, 5, 4, 3, 1, 2, 3], strict=True)
    )
    wrong = stations.dropna(subset="position_issue")
    assert sorted(wrong["name"]) == ["Baeza", "Montserrat - SAEAS", "Puntagorda", "cantavieja"]
    assert wrong["position_issue"].str.contains("puts it there").all()
    assert exported("coverage")["share_percent"].iloc[[0, -1]].tolist() == pytest.approx(
        [6.0, 28.9], abs=0.1
    )


def test_meteoclimatics_rows_by_resolution(data):
    rows = pd.read_csv(data / "networks/spain_2011/stations.csv").query(
        "network == 'meteoclimatic'"
    )
    bands = np.floor(pixel_length_km(rows["lat"], rows["lon"]) * 2) / 2
    assert Counter(bands) == {3.0: 2, 3.5: 6, 4.0: 69, 4.5: 150}
