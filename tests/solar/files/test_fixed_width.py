"""Whatever the widths and values, aligned text splits into the cells that were written."""

from hypothesis import given
from hypothesis import strategies as st

from vgi_solar.files.tables import fixed_width

WORD = st.text("ABCabc.", min_size=1, max_size=5)
VALUE = st.one_of(
    st.from_regex(r"-?[0-9]{1,3}(\.[0-9])?|---|NW", fullmatch=True), st.just("1:30 p")
)


@st.composite
def tables(draw):
    widths = draw(st.lists(st.integers(7, 12), min_size=1, max_size=12))

    def row(cell):
        return st.lists(cell, min_size=len(widths), max_size=len(widths))

    header = [draw(row(WORD | st.just(""))), draw(row(WORD))]
    whole = draw(st.lists(row(VALUE), min_size=3, max_size=8))
    return widths, header, whole + draw(st.lists(row(VALUE | st.just("")), max_size=2))


def aligned(cells, widths):
    return "".join(cell.rjust(width) for cell, width in zip(cells, widths, strict=True)).rstrip()


@given(tables(), st.integers(0, 1))
def test_the_cells_come_back(table, shift):
    widths, header, rows = table
    lines = [aligned(row, widths) for row in rows]
    ends = fixed_width.column_ends(lines)
    assert [fixed_width.cells(line, ends) for line in lines] == rows
    # Headings may stand a little to the left of their values.
    found = fixed_width.headings([aligned(line, widths)[shift:] for line in header], ends)
    assert found == [" ".join(words).strip() for words in zip(*header, strict=True)]


@given(tables(), st.data())
def test_a_cut_row_never_gives_part_of_a_value(table, data):
    widths, _, rows = table
    ends = fixed_width.column_ends([aligned(row, widths) for row in rows])
    line = aligned(rows[0], widths)
    found = fixed_width.cells(line[: data.draw(st.integers(0, len(line) - widths[-1]))], ends)
    assert found is None or all(
        cell in ("", whole) for cell, whole in zip(found, rows[0], strict=True)
    )
