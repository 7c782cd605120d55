"""Random filters over a frame, each in all three languages and as pandas evaluates it."""

import operator
import re
from functools import reduce
from typing import NamedTuple
from xml.sax.saxutils import escape

import pandas as pd

COMPARISONS = {
    "=": (operator.eq, "EqualTo"),
    "<>": (operator.ne, "NotEqualTo"),
    "<": (operator.lt, "LessThan"),
    "<=": (operator.le, "LessThanOrEqualTo"),
    ">": (operator.gt, "GreaterThan"),
    ">=": (operator.ge, "GreaterThanOrEqualTo"),
}
# The feature's interval is a to b, and the filter's c to d.
RELATIONS = {
    ("t_after", "After"): lambda a, b, c, d: a > d,
    ("t_before", "Before"): lambda a, b, c, d: b < c,
    ("t_during", "During"): lambda a, b, c, d: (c < a) & (b < d),
    ("t_intersects", "AnyInteracts"): lambda a, b, c, d: ~((b < c) | (d < a)),
    ("t_meets", "Meets"): lambda a, b, c, d: b == c,
    ("t_starts", "Begins"): lambda a, b, c, d: (a == c) & (b < d),
    ("t_finishes", "Ends"): lambda a, b, c, d: (c < a) & (b == d),
    ("t_overlaps", "TOverlaps"): lambda a, b, c, d: (a < c) & (c < b) & (b < d),
}


class Filter(NamedTuple):
    text: str
    json: object
    fes: str
    # pandas' nullable booleans follow the same three-valued logic.
    truth: pd.Series


def generate(random, frame, depth=3):
    if depth == 0 or random.random() < 0.25:
        makers = [_comparison, _comparison, _between, _among, _null, _like, _box]
        return random.choice(makers + [_temporal] * ("start" in frame))(random, frame)
    if random.random() < 0.3:
        inner = generate(random, frame, depth - 1)
        json = {"op": "not", "args": [inner.json]}
        return Filter(f"NOT ({inner.text})", json, f"<Not>{inner.fes}</Not>", ~inner.truth)
    op, join = random.choice([("And", operator.and_), ("Or", operator.or_)])
    parts = [generate(random, frame, depth - 1) for _ in range(random.choice([2, 2, 3, 5]))]
    # Brackets only where they are needed, so that precedence is tested.
    texts = [f"({p.text})" if op == "And" and " Or " in p.text else p.text for p in parts]
    return Filter(
        f" {op} ".join(texts),
        {"op": op.lower(), "args": [part.json for part in parts]},
        f"<{op}>{''.join(part.fes for part in parts)}</{op}>",
        reduce(join, (part.truth for part in parts)),
    )


def _field(random, frame):
    return random.choice([name for name in frame if frame[name].notna().any() and name != "id"])


def _value(random, column):
    value = random.choice(column.dropna().tolist())
    if isinstance(value, pd.Timestamp):
        return value + pd.Timedelta(seconds=random.choice([0, 0, 0.5, -0.5, 420]))
    if isinstance(value, bool | str):
        return value
    return value + random.choice([0, 0, 0.5, -1])


def _spelt(value):
    """A literal in each language."""
    if isinstance(value, pd.Timestamp):
        stamp = value.isoformat().replace("+00:00", "Z")
        return f"TIMESTAMP('{stamp}')", {"timestamp": stamp}, f"<Literal>{stamp}</Literal>"
    if isinstance(value, str):
        quoted = value.replace("'", "''")
        return f"'{quoted}'", value, f"<Literal>{escape(value)}</Literal>"
    return str(value), value, f"<Literal>{str(value).lower()}</Literal>"


def _reference(name):
    return f"<ValueReference>{name}</ValueReference>"


def _known(truth, column):
    return truth.astype("boolean").mask(column.isna())


def _comparison(random, frame, name=None, op=None):
    name, op = name or _field(random, frame), op or random.choice(list(COMPARISONS))
    value, (test, tag) = _value(random, frame[name]), COMPARISONS[op]
    sides = [(name, {"property": name}, _reference(name), frame[name]), (*_spelt(value), value)]
    random.shuffle(sides)
    text, json, fes, values = zip(*sides, strict=True)
    return Filter(
        f" {op} ".join(text),
        {"op": op, "args": json},
        f"<PropertyIs{tag}>{''.join(fes)}</PropertyIs{tag}>",
        _known(test(*values), frame[name]),
    )


def _between(random, frame):
    name = _field(random, frame)
    ends = sorted(_value(random, frame[name]) for _ in range(2))
    low, high = map(_spelt, ends)
    return Filter(
        f"{name} BETWEEN {low[0]} AND {high[0]}",
        {"op": "between", "args": [{"property": name}, low[1], high[1]]},
        f"<PropertyIsBetween>{_reference(name)}<LowerBoundary>{low[2]}</LowerBoundary>"
        f"<UpperBoundary>{high[2]}</UpperBoundary></PropertyIsBetween>",
        _known(frame[name].between(*ends), frame[name]),
    )


def _among(random, frame):
    name = _field(random, frame)
    values = [_value(random, frame[name]) for _ in range(3)]
    text, json, fes = zip(*map(_spelt, values), strict=True)
    equals = (f"<PropertyIsEqualTo>{_reference(name)}{one}</PropertyIsEqualTo>" for one in fes)
    return Filter(
        f"{name} IN ({', '.join(text)})",
        {"op": "in", "args": [{"property": name}, json]},
        f"<Or>{''.join(equals)}</Or>",
        _known(reduce(operator.or_, (frame[name] == value for value in values)), frame[name]),
    )


def _null(random, frame):
    name = random.choice(list(frame.columns.drop("id")))
    return Filter(
        f'"{name}" IS NULL',
        {"op": "isNull", "args": [{"property": name}]},
        f"<PropertyIsNull>{_reference(name)}</PropertyIsNull>",
        frame[name].isna().astype("boolean"),
    )


def _like(random, frame):
    texts = frame.select_dtypes("string").dropna(axis=1, how="all")
    name, is_folded = _field(random, texts), random.random() < 0.5
    letters = _value(random, frame[name])[:12]
    letters = letters.upper() if random.random() < 0.3 else letters
    # Each piece in CQL2, in FES with the marks * . and !, and as a regular expression.
    pieces = [
        random.choices(
            [
                (
                    re.sub(r"[%_\\]", r"\\\g<0>", one),
                    re.sub(r"[*.!]", r"!\g<0>", one),
                    re.escape(one),
                ),
                ("_", ".", "."),
                ("%", "*", ".*"),
            ],
            [6, 1, 1],
        )[0]
        for one in letters
    ] + [("%", "*", ".*")] * random.choice([0, 1])
    cql, fes, expression = map("".join, zip(*pieces, strict=True))
    text, json = [name, _spelt(cql)[0]], [{"property": name}, cql]
    if is_folded:
        text = [f"CASEI({one})" for one in text]
        json = [{"op": "casei", "args": [one]} for one in json]
    matches = re.compile(expression, re.I if is_folded else 0).fullmatch
    return Filter(
        " LIKE ".join(text),
        {"op": "like", "args": json},
        f'<PropertyIsLike wildCard="*" singleChar="." escapeChar="!" '
        f'matchCase="{str(not is_folded).lower()}">{_reference(name)}{_spelt(fes)[2]}'
        "</PropertyIsLike>",
        _known(frame[name].fillna("").map(lambda one: bool(matches(one))), frame[name]),
    )


def _box(random, frame):
    west, east = sorted(random.uniform(-20, 8) for _ in range(2))
    south, north = sorted(random.uniform(25, 48) for _ in range(2))
    lon, lat = frame.attrs["lon"], frame.attrs["lat"]
    inside = pd.Series(lon).between(west, east) & pd.Series(lat).between(south, north)
    op, tag = random.choice(
        [("intersects", "BBOX"), ("within", "Within"), ("disjoint", "Disjoint")]
    )
    return Filter(
        f"S_{op}(geometry, BBOX({west}, {south}, {east}, {north}))",
        {"op": f"s_{op}", "args": [{"property": "geometry"}, {"bbox": [west, south, east, north]}]},
        f"<{tag}>{_reference('geometry')}<gml:Envelope>"
        f"<gml:lowerCorner>{south} {west}</gml:lowerCorner>"
        f"<gml:upperCorner>{north} {east}</gml:upperCorner></gml:Envelope></{tag}>",
        (inside != (op == "disjoint")).astype("boolean"),
    )


def _temporal(random, frame):
    (op, tag), test = random.choice(list(RELATIONS.items()))
    name = random.choice(["start", "end"])
    ends = sorted(_value(random, frame[name]) for _ in range(2))
    first, last = (_spelt(end)[1]["timestamp"] for end in ends)
    return Filter(
        f"{op}({name}, INTERVAL('{first}', '{last}'))",
        {"op": op, "args": [{"property": name}, {"interval": [first, last]}]},
        f"<{tag}>{_reference(name)}<gml:TimePeriod><gml:beginPosition>{first}</gml:beginPosition>"
        f"<gml:endPosition>{last}</gml:endPosition></gml:TimePeriod></{tag}>",
        test(frame[name], frame[name], *ends).astype("boolean"),
    )
