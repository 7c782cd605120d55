"""How the networks compare."""

from collections.abc import Iterator

import pandas as pd

from vgi_api.formatting import counted, formatted, listed, percent
from vgi_api.pages.blocks import Block, Heading, Notice, Paragraph, Table
from vgi_api.pages.report.comparison import standing
from vgi_api.pages.report.context import Context
from vgi_api.pages.report.results import SAMPLES, Results
from vgi_api.pages.report.sections.attention import faults_of, needing_attention
from vgi_api.translation import t
from vgi_solar.clock import describe_step
from vgi_solar.frames import NOT_ASSESSED

_NAMED = 5


def conclusion(context: Context) -> Iterator[Block]:
    results, official = context.results, context.official
    yield Heading("Conclusion")
    yield from map(Notice, _caveats(results))
    # Networks with pairs come first, and among them the official one comes last.
    order = sorted(
        results.networks, key=lambda name: (name not in results.paired, name == official)
    )
    for network in order:
        yield _assessment(context, network)
    if official is None and len(ranked := _ranked(results)) > 1:
        yield Paragraph(
            t(
                "From the closest to the {reference} to the farthest, on all pairs: {ranked}.",
                reference=t(results.reference),
                ranked=listed(ranked),
            ),
            "No network is marked as official.",
        )
    yield _attention(results)
    if results.paired:
        yield _scores(results)
        yield Paragraph(
            t(
                "The valid sample drops each network's own outliers, which flatters any "
                "network: read it beside all pairs. The {reference} errs too, so an outlier "
                "is no proof of a faulty reading, and not even a perfect station would "
                "score zero.",
                reference=t(results.reference),
            )
        )
    if results.paired and results.reference != "satellite":
        yield Paragraph(
            "Each station is compared with an estimate made without its own readings, from the "
            "stations around it. An error that they all share does not show, and a station far "
            "from the others has larger errors."
        )
    if context.side_by_side is not None and len(context.side_by_side):
        yield _side_by_side(context, context.side_by_side)


def _caveats(results: Results) -> Iterator[str]:
    state = results.state
    if state.validated_at is None:
        yield "Nothing has been compared with a satellite yet. To do so, run vgi-solar validate."
    elif state.is_stale:
        yield (
            "The data have changed since the errors below were worked out. "
            "To renew them, run vgi-solar validate."
        )
    if state.diagnosed_at is None:
        yield "The stations have no grades yet. To look for faults, run vgi-solar diagnose."
    elif state.is_diagnosis_stale:
        yield (
            "The data have changed since the stations were graded. "
            "To renew the grades, run vgi-solar diagnose."
        )


def _assessment(context: Context, network: str) -> Paragraph:
    results, official = context.results, context.official
    grades = _grades(results.members(network))
    if network not in results.paired:
        estimates = "satellite estimates" if results.reference == "satellite" else "an estimate"
        lead = t(
            "{network} has no pairs with {estimates}.", network=network, estimates=t(estimates)
        )
        return Paragraph(f"{grades} {_evidence(results.members(network))}".strip(), lead)

    if pd.isna(results.score(network, "all", "nrmse")):
        return Paragraph(grades, t("{network} measured no light.", network=network))

    on_all, on_valid = _nrmse(results, network)
    bias = results.score(network, "all", "nmbe")
    side = "above" if bias > 0 else "below"
    reads = " " + t(
        "The {reference}'s mean is {bias} {side} its own.",
        reference=t(results.reference),
        bias=percent(abs(bias)),
        side=t(side),
    )
    if not official or official == network or pd.isna(results.score(official, "all", "nrmse")):
        role = ", the official network," if official == network else ""
        lead = t(
            "{network}{role} has an nRMSE of {on_all} on all pairs and {on_valid} on valid pairs.",
            network=network,
            role=t(role),
            on_all=on_all,
            on_valid=on_valid,
        )
        return Paragraph(f"{reads} {grades}".strip(), lead)

    official_all, official_valid = _nrmse(results, official)
    figures = t(
        "Its nRMSE is {on_all} against {official_all} on all pairs, and {on_valid} "
        "against {official_valid} on valid pairs.",
        on_all=on_all,
        official_all=official_all,
        on_valid=on_valid,
        official_valid=official_valid,
    )
    sentences = [figures, *_fairness(context, network, official), grades]
    return Paragraph(" ".join(sentences).strip(), _standing(results, network, official))


def _nrmse(results: Results, network: str) -> list[str]:
    return [percent(results.score(network, sample, "nrmse")) for sample in SAMPLES]


def _standing(results: Results, network: str, official: str) -> str:
    on_all, on_valid = (
        standing(*(results.score(name, sample, "nrmse") for name in (network, official)))
        for sample in SAMPLES
    )
    agrees = t(
        "{network} agrees with the {reference}", network=network, reference=t(results.reference)
    )
    if on_valid is None:
        return t(
            "{agrees} {on_all} {official} on all pairs.",
            agrees=agrees,
            on_all=t(on_all or ""),
            official=official,
        )
    if on_all == on_valid:
        return t(
            "{agrees} {on_all} {official}, on all pairs and on valid pairs.",
            agrees=agrees,
            on_all=t(on_all or ""),
            official=official,
        )
    return t(
        "{agrees} {on_all} {official} on all pairs, and {on_valid} {official} on valid pairs.",
        agrees=agrees,
        on_all=t(on_all or ""),
        official=official,
        on_valid=t(on_valid),
    )


def _fairness(context: Context, network: str, official: str) -> Iterator[str]:
    """Sentences on what else, besides the stations' quality, may explain the difference."""
    results, both = context.results, (network, official)
    medians = [percent(results.members(name)["nrmse"].median()) for name in both]
    yield t(
        "The median station has {own} against {official} on all pairs.",
        own=medians[0],
        official=medians[1],
    )

    products = [_products(results, name) for name in both]
    if products[0] != products[1]:
        yield t(
            "The satellite product differs too: {own} against {official}.",
            own=products[0],
            official=products[1],
        )
    steps = [context.series[name].usual_step or 0 for name in both]
    if steps[0] != steps[1] and all(steps):
        yield (
            t(
                "Its pairs span {own} against {official}, and longer intervals have "
                "smaller errors.",
                own=describe_step(steps[0]),
                official=describe_step(steps[1]),
            )
        )
    near = t(
        "within {km} km of an official one", km=formatted(context.method.coverage_radius_km, "g")
    )
    if context.side_by_side is not None and (network, "all") in context.side_by_side.index:
        row = context.side_by_side.loc[network, "all"]
        yield (
            t(
                "For its {stations} {near}, that is {nrmse} against {official_nrmse}.",
                stations=counted(int(row["stations"]), "station"),
                near=near,
                nrmse=percent(row["nrmse"]),
                official_nrmse=percent(row["official_nrmse"]),
            )
        )
    else:
        yield (
            t(
                "None of its stations measured {near} in the same month, so a difference "
                "may be one of climate.",
                near=near,
            )
        )


def _products(results: Results, network: str) -> str:
    members = results.members(network)
    return listed(sorted(set(members["product"][members["n"] > 0].dropna())))


def _grades(stations: pd.DataFrame) -> str:
    graded = stations["grade"].dropna()
    if graded.empty:
        return ""
    if (graded == NOT_ASSESSED).all():
        return t("None of its stations could be graded.")
    if len(graded) == 1:
        return t("Its station is graded {graded}.", graded=graded.iloc[0])
    counts = graded.value_counts().sort_index()
    if len(counts) == 1:
        return t("Its {n} stations are all graded {grade}.", n=len(graded), grade=graded.iloc[0])
    (best, most), *rest = counts.items()
    parts = [
        t("1 is graded {best}" if most == 1 else "{most} are graded {best}", most=most, best=best)
    ]
    parts += [f"{formatted(n)} {t(grade)}" for grade, n in rest]
    return t("Of its {n} stations, {parts}.", n=len(graded), parts=listed(parts))


def _evidence(stations: pd.DataFrame) -> str:
    references = stations["grade_evidence"].dropna().str.split(", ").explode().unique()
    return (
        t("The evidence for that: {references}.", references=listed(map(t, references)))
        if len(references)
        else ""
    )


def _ranked(results: Results) -> list[str]:
    nrmse = {network: results.score(network, "all", "nrmse") for network in results.paired}
    return pd.Series(nrmse, dtype=float).dropna().sort_values().index.tolist()


def _attention(results: Results) -> Paragraph:
    stations, total = needing_attention(results), counted(len(results.stations), "station")
    if len(stations):
        kinds = faults_of(results).groupby("station")["kind"].first().str.replace("_", " ")
        worst = "; ".join(
            f"{row.name}{t(' of {network}', network=row.network) * (len(results.networks) > 1)} "
            f"({t(kinds.get(row.station, 'position'))})"
            for row in stations.head(_NAMED).itertuples()
        )
        worst += t("; and {n} more", n=len(stations) - _NAMED) * (len(stations) > _NAMED)
        verb = "needs" if len(stations) == 1 else "need"
        return Paragraph(
            f"{worst}.",
            t("{n} of {total} {verb} attention:", n=len(stations), total=total, verb=t(verb)),
        )
    if ungraded := (~results.stations["grade"].isin(["A", "B"])).sum():
        text = t(
            "No fault is known, but with no grade for {ungraded} of {total}, some may be unseen.",
            ungraded=ungraded,
            total=total,
        )
        return Paragraph(text)
    return Paragraph(
        "None is graded C or D, and no position is doubtful.", "No station needs attention."
    )


def _scores(results: Results) -> Table:
    rows = results.overall.sort_index().reset_index()
    totals = rows.groupby("network")["n"].transform("max")
    frame = pd.DataFrame(
        {
            "Network": rows["network"],
            "Sample": rows["sample"].map(t),
            "nRMSE, %": rows["nrmse"],
            "nMBE, %": rows["nmbe"],
            "RMSE, W/m²": rows["rmse"],
            "MBE, W/m²": rows["mbe"],
            "r": rows["r"],
            "Pairs": rows["n"],
            "Kept, %": 100 * rows["n"] / totals,
        }
    )
    caption = t(
        "{reference} minus ground. MBE is the mean error and RMSE the root mean "
        "square error; nMBE and nRMSE are the same in per cent of the mean ground "
        "value.",
        reference=t(results.reference.capitalize()),
    )
    formats = {"Kept, %": ".0f", "MBE, W/m²": "+,.1f", "nMBE, %": "+,.1f", "r": ".3f"}
    return Table(frame, caption, formats)


def _side_by_side(context: Context, medians: pd.DataFrame) -> Table:
    headings = {
        "network": "Network",
        "sample": "Sample",
        "nrmse": "nRMSE, %",
        "official_nrmse": "Official nRMSE, %",
        "stations": "Stations",
        "officials": "Official stations",
    }
    return Table(
        medians.rename(index=t, level="sample")
        .reset_index()[list(headings)]
        .rename(columns=headings),
        t(
            "Under the same skies: each station within {km} km of one "
            "of {official}, against the nearest, in the months that both have. The "
            "errors are medians over those stations.",
            km=formatted(context.method.coverage_radius_km, "g"),
            official=context.official,
        ),
    )
