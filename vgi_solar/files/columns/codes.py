"""Station codes are text, but spreadsheets and data frames take them for numbers."""

import numpy as np
import pandas as pd

from vgi_solar.files.tables.table import Column, Table


def station_codes(table: Table, role: str) -> Column:
    """The column with such damage undone. Rows where it cannot be are rejected."""
    column = table.columns[role]
    texts = column.texts.str.normalize("NFKC")
    if texts[texts != ""].str.fullmatch(r"\d+\.0+").all():
        texts = texts.str.replace(r"\.0+$", "", regex=True)
    table.reject(column.per_row(texts == ""), lambda _: "the station's code is blank; fill it in")
    table.reject(
        column.per_row(texts.str.fullmatch(r"\d[.,]\d+[eE]\+\d+|\d{1,3}([ ,]\d{3}){2,}")),
        lambda row: (
            f"the code {column.quote(row)} was saved as a number; format its column as text"
        ),
    )
    at, distinct = texts.factorize()
    return Column(column.heading, pd.Series(distinct), at.astype(np.int32)[column.codes])
