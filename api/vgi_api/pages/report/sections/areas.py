"""Where the stations are: by band and cell, and the land that they cover."""

from collections.abc import Iterator

import pandas as pd

from vgi_api.charts import maps
from vgi_api.formatting import counted, formatted, listed, shortened
from vgi_api.pages.blocks import Block, Heading, Paragraph, Plot, Table
from vgi_api.pages.report.context import Context
from vgi_api.pages.report.stored_text import area_name
from vgi_api.translation import t
from vgi_solar.frames import ALL_NETWORKS
from vgi_solar.network import places

GROUPINGS = {"longitude": "longitude band", "resolution": "resolution band", "cell": "cell"}
# A table lists this many areas, those with most stations; a worldwide network has hundreds.
_LISTED = 24


def in_order(areas: pd.DataFrame) -> pd.DataFrame:
    """Areas of one kind, once each, with a `label`. Bands are sorted by edge, and cells by name."""
    areas = areas.drop_duplicates("group_id")
    if (areas["group_by"] == "cell").all():
        return areas.assign(label=areas["group_id"]).sort_values("group_id")
    areas = areas.assign(label=areas["group_name"].str.removeprefix("pixels of ").map(area_name))
    return areas.sort_values("group_id", key=lambda ids: ids.astype(float))


def areas(context: Context) -> Iterator[Block]:
    stations = context.results.stations
    placed = stations[stations["position_issue"].isna()]
    if placed.empty:
        return
    described, _ = places.group(placed, context.method)
    yield Heading("Bands and cells")
    yield Paragraph(_introduction(context, described, len(stations) - len(placed)))
    for group_by, noun in GROUPINGS.items():
        if len(rows := described[described["group_by"] == group_by]):
            yield _counts(rows, noun)

    drawn = "cell" if (described["group_by"] == "cell").any() else "longitude"
    outlines = described[described["group_by"] == drawn]
    # Only the study's letters are short enough to write on a small map.
    outlines["label"] = outlines["group_id"].where(outlines["group_id"].str.isalpha(), "")
    panels = [
        maps.area_map(
            shortened(network),
            outlines[outlines["network"] == network],
            members,
        )
        for network, members in placed.groupby("network")
    ]
    yield Plot(
        panels,
        t(
            "Each network's stations, and the {areas} that hold them.",
            areas=t(f"{GROUPINGS[drawn]}s"),
        ),
        t("A map of stations and {areas}.", areas=t(f"{GROUPINGS[drawn]}s")),
    )


def _introduction(context: Context, described: pd.DataFrame, n_doubtful: int) -> str:
    method = context.method
    text = t(
        "Longitude bands are {width}° wide.",
        width=formatted(method.longitude_band_deg, "g"),
    )
    held = described.groupby("group_by")["n_stations"].sum()
    if "cell" not in held:
        text += " " + t(
            "Meteosat sees none of these stations, so they have no resolution band or cell."
        )
    else:
        text += " " + t(
            "Resolution bands follow the north-south length of a Meteosat pixel, in "
            "steps of {km} km, and a cell is where two bands cross.",
            km=formatted(method.resolution_band_km, "g"),
        )
        if unseen := held["longitude"] - held["cell"]:
            text += " " + t(
                "Out of Meteosat's sight, and so in no cell: {unseen}.",
                unseen=counted(unseen, "station"),
            )
    if n_doubtful:
        text += " " + t(
            "Left out for a doubtful position: {n_doubtful}.",
            n_doubtful=counted(n_doubtful, "station"),
        )
    return text


def _counts(rows: pd.DataFrame, noun: str) -> Table:
    counts = rows.pivot_table("n_stations", "group_id", "network", "sum", fill_value=0)
    fullest = counts.sum(axis=1).nlargest(_LISTED).index
    named = in_order(rows[rows["group_id"].isin(fullest)])
    labels = named["label"]
    if noun == "cell":
        is_lettered = labels.str.len() == 1
        labels = (labels + ": ").where(is_lettered, "") + named["group_name"]
    frame = counts.loc[named["group_id"]].set_axis(labels.map(area_name))
    if len(rest := counts.drop(fullest)):
        frame.loc[counted(len(rest), "other")] = rest.sum()
    if len(frame) > 1:
        frame.loc["Total"] = counts.sum()
    return Table(
        frame.rename_axis(noun.capitalize()).reset_index(), t("Stations by {noun}.", noun=t(noun))
    )


def coverage(context: Context) -> Iterator[Block]:
    results = context.results
    placed = results.stations[results.stations["position_issue"].isna()]
    own = results.coverage[results.coverage["network"] != ALL_NETWORKS]
    if own.empty or placed.empty:
        return
    rows = results.coverage if len(own) > 1 else own
    radius = f"{rows['radius_km'].iloc[0]:g} km"
    yield Heading("Coverage")
    frame = pd.DataFrame(
        {
            "Network": rows["network"].replace(ALL_NETWORKS, t("All together")),
            "Stations": rows["n_stations"],
            "Area, km²": rows["area_km2"],
            "Share, %": rows["share_percent"],
            "Of": rows["territory"].map(
                lambda names: listed(names.split(", "), 5), na_action="ignore"
            ),
        }
    )
    caption = t("The land within {radius} of a station, whatever its grade.", radius=radius)
    yield Table(frame, caption, {"Area, km²": ",.0f", "Share, %": ".2f"})
    yield Plot(
        maps.coverage_maps(own, placed),
        t("The land within {radius} of a station.", radius=radius),
        t("A map of the circles of {radius} round the stations.", radius=radius),
    )
