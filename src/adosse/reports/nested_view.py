"""The nested SCR as tables of text and charts."""

import numpy as np

from adosse.analyses.result import Result
from adosse.reports.blocks import Block, Card, Row
from adosse.reports.plotting import BLUE, GREY, ORANGE, RED, SKY, Chart, bars, dots, figure_of, line
from adosse.reports.wording import Money, label, share, variable

_MOST_DOTS = 5000


def _money(result: Result) -> Money:
    return Money.suited_to(20 * abs(result.summary["scr"]))


def basis(result: Result) -> str:
    summary = result.summary
    how = (
        "each valued in full"
        if summary["method"] == "full"
        else "valued by least squares, with the tail in full"
    )
    return (
        f"One year from {summary['valuation_date']}: {summary['outer']:,} real-world scenarios, {how} on "
        f"{summary['inner']:,} inner ones; {summary['paths']:,} paths in all. Amounts are in "
        f"{_money(result).unit}, before tax"
    )


def cards(result: Result) -> list[Card]:
    summary, money = result.summary, _money(result)
    return [
        Card(f"Loss at {100 * summary['level']:g}%", *money.estimate(summary, "scr")),
        Card("Mean loss beyond it", money(summary["tail_var"])),
        Card("Standard formula, market", money(summary["standard_formula"]["market"])),
    ]


def blocks(result: Result) -> list[Block]:
    summary, money = result.summary, _money(result)
    formula, drivers, proxy = summary["standard_formula"], summary["drivers"], summary["proxy"]
    main = [
        Row(
            f"Loss at {100 * summary['level']:g}%",
            (money(summary["scr"]), money.error(summary["scr_error"])),
            strong=True,
        ),
        Row("on the proxy alone", (money(proxy["scr"]), ""), 1),
        Row("Mean loss beyond it", (money(summary["tail_var"]), "")),
        Row("Assets less best estimate, today", (money(summary["opening_net_assets"]), "")),
        Row(f"Market risk under regime {formula['regime']}, net", (money(formula["market"]), "")),
        *(
            Row(name, (money(formula[name]), ""), 1)
            for name in ("interest", "equity", "property")
            if formula[name]
        ),
    ]
    moves = drivers["moves"] | {"rates": drivers["moves"]["rate_10"]}
    causes = [
        Row(
            "Rates, at ten years" if name == "rates" else variable(name),
            (share(moves.get(name)), money(loss)),
        )
        for name, loss in drivers["losses"].items()
    ]
    fit = [
        Row("Terms", (str(proxy["terms"]),)),
        Row("Scenarios valued in full", (f"{proxy['points']:,}",)),
        Row("Root mean square gap from them", (money(proxy["rms_gap"]),)),
        Row("Their own error", (money(proxy["rms_noise"]),)),
    ]
    return [
        Block("One-year loss", ("", "error"), main),
        Block("Around that loss", ("move", "loss"), causes),
        Block("The proxy", ("",), fit),
    ]


def charts(result: Result) -> dict[str, list[Chart]]:
    money, summary, table = _money(result), result.summary, result.tables["scenarios"]
    counts, edges = np.histogram(table["loss"] / money.scale, 60)
    marks = (
        ("Nested", summary["scr"], RED),
        ("Standard formula, market", summary["standard_formula"]["market"], ORANGE),
    )
    spread = [bars("Scenarios", (edges[1:] + edges[:-1]) / 2, counts, SKY)]
    spread += [
        line(name, [amount / money.scale] * 2, [0, counts.max()], colour) for name, amount, colour in marks
    ]
    valued = table.dropna(subset="valued_loss")[:_MOST_DOTS] / money.scale
    ends = [valued["valued_loss"].min(), valued["valued_loss"].max()]
    fit = [
        line("Equal", ends, ends, GREY, "dot"),
        dots("Scenarios", valued["valued_loss"], valued["proxy_loss"], BLUE, 5),
    ]
    shown = table[:_MOST_DOTS]
    parts = (
        ("Within", shown[shown["loss"] <= summary["scr"]], SKY, 3),
        ("Beyond", shown[shown["loss"] > summary["scr"]], RED, 5),
    )
    by_driver = [
        Chart(
            variable(name),
            "",
            figure_of(
                [
                    dots(text, own[name], own["loss"] / money.scale, colour, size)
                    for text, own, colour, size in parts
                ],
                "move over the year",
                label(f"loss, in {money.unit}"),
                xaxis={"tickformat": ".1%"},
            ),
        )
        for name in summary["drivers"]["moves"]
    ]
    return {
        "Losses": [
            Chart("Distribution", "", figure_of(spread, f"loss, in {money.unit}", "scenarios", bargap=0.05)),
            Chart(
                "The proxy against full valuations",
                "",
                figure_of(fit, "loss, valued in full", "loss on the proxy"),
            ),
        ],
        "Loss by driver": by_driver,
    }
