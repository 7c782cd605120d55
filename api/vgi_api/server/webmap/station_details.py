"""Gather what the panel shows of a station: from the store, or from the files given to `check`."""

import pandas as pd
import sqlalchemy as sa

from vgi_api.server.webmap.panel import PAIR_FIELDS, StationDetails
from vgi_solar.clock import to_seconds
from vgi_solar.errors import InputError
from vgi_solar.frames import NETWORK_PRODUCT
from vgi_solar.query import selection
from vgi_solar.query.selection import Query, Withheld
from vgi_solar.query.withholding import compared_with, filled_from
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.settings import Method
from vgi_solar.store import records, schema
from vgi_solar.store.bulk import read_frame
from vgi_solar.store.filled import filled_of
from vgi_solar.store.layers.catalogue import COLLECTIONS
from vgi_solar.validation import flags, scores
from vgi_solar.validation.pairing import pair_station


def stored(
    connection: sa.Connection, name: str, withheld: Withheld, method: Method
) -> StationDetails:
    """The details of the station `name`, as the last validation and diagnosis left them."""
    found = selection.feature(connection, COLLECTIONS["stations"], name, withheld)
    if found is None:
        raise InputError(f"There is no station '{name}'.")
    station = pd.Series(found.properties)
    stations, pairs = schema.stations, schema.pairs
    key = connection.execute(
        sa.select(stations.c.id).where(stations.c.station == name)
    ).scalar_one()
    product, product_key = _product(connection, key, station["product"])
    hides_ground, hides_satellite = (
        station["network"] in withheld.networks,
        product in withheld.products or key in connection.scalars(compared_with(withheld)).all(),
    )

    estimates = TimeSeries.empty()
    if product == NETWORK_PRODUCT and not (hides_ground or hides_satellite):
        # The network estimate is stored only in the pairs.
        paired = records.pairs_of(connection, key)
        estimates = paired.with_columns({"ghi": paired.values["satellite"]})
    if product_key is not None and not hides_satellite:
        estimates = records.estimates_of(connection, key, product_key, method.min_reliability)[1]
    hides_filled = hides_ground or key in connection.scalars(filled_from(withheld)).all()
    own_pairs = sa.select(*(pairs.c[field] for field in PAIR_FIELDS)).where(
        sa.false() if hides_ground or hides_satellite else pairs.c.station_id == key
    )
    return StationDetails(
        station=pd.Series(found.properties | {"product": product}),
        findings=_rows(connection, "findings", name, withheld),
        readings=TimeSeries.empty() if hides_ground else records.readings_of(connection, key),
        estimates=estimates,
        pairs=read_frame(connection, own_pairs.order_by(pairs.c.start)),
        scores=_rows(connection, "station_errors", name, withheld),
        filled=TimeSeries.empty() if hides_filled else filled_of(connection, key),
        is_withheld=hides_filled or hides_satellite,
    )


def compared(
    station: pd.Series, findings: pd.DataFrame, readings: TimeSeries, estimates: TimeSeries
) -> StationDetails:
    """Pair and score one station on its own. `findings` are those of a `Diagnosis`."""
    pairs, summary = pair_station(readings, estimates, station["lat"], station["lon"])
    is_valid = flags.outliers(pairs, flags.own_fences(pairs))["valid"]
    name = pd.DataFrame({"station": [station["station"]]})
    return StationDetails(
        station=pd.Series({**station, "no_pairs_reason": summary.no_pairs_reason}),
        findings=in_seconds(findings),
        readings=readings,
        estimates=estimates,
        pairs=pd.DataFrame(
            {"start": pairs.start, "end": pairs.end, **pairs.values, "valid": is_valid}
        ),
        scores=scores.score_table(name, [scores.monthly_sums(pairs, is_valid)]),
        has_own_fences=True,
    )


def in_seconds(rows: pd.DataFrame) -> pd.DataFrame:
    """The frame with `start` and `end` as Unix seconds."""
    return rows.assign(**{bound: to_seconds(rows[bound]) for bound in ("start", "end")})


def _product(
    connection: sa.Connection, station_id: int, validated_with: str | None
) -> tuple[str | None, int | None]:
    """The name and key of the product in the station's pairs, or else of any that it has."""
    products, estimates = schema.products, schema.estimates
    is_held = sa.exists().where(
        estimates.c.station_id == station_id, estimates.c.product_id == products.c.id
    )
    chosen = products.c.product == validated_with if validated_with else is_held
    held = sa.select(products.c.product, products.c.id).where(chosen).order_by(products.c.id)
    product, key = connection.execute(held).first() or (validated_with, None)
    return product, key


def _rows(connection: sa.Connection, name: str, station: str, withheld: Withheld) -> pd.DataFrame:
    collection = COLLECTIONS[name]
    query = Query(equals=[("station", station)], withheld=withheld)
    found = selection.features(connection, collection, query)
    return pd.DataFrame([one.properties for one in found], columns=list(collection.fields))
