"""The sheet of a closed group's present value under the four assumptions of Denuit (2009)."""

from dataclasses import dataclass

from xlmort_workbooks.kit import look
from xlmort_workbooks.kit.book import Book
from xlmort_workbooks.kit.charts import Axis, Charts, Line
from xlmort_workbooks.kit.excel_functions import FIXED, percent
from xlmort_workbooks.kit.formulas import Operand, Range, padded_if
from xlmort_workbooks.kit.sheet import Column, Sheet
from xlmort_workbooks.kit.switches import Study
from xlmort_workbooks.templates.longevity.inputs import Terms

TAB = "Group risk"

_STEPS = 50
_MEAN, _SHARE, _VAR, _PER_POLICY = 1, 5, 6, 8
"""Rows of GROUP_RISK."""


@dataclass(frozen=True)
class Group:
    """The group's capital per policy in three ways, and the systematic share of its variance."""

    capitals: Range
    systematic_share: Range


def group_sheet(book: Book, charts: Charts, terms: Terms, study: Study) -> Group:
    """Fill the tab Group risk."""
    about = "The present value of 1 a year to each life of a closed group, with a random trend and deaths."
    widths = [28, *[14] * 4, *[22] * 3, 2, *[11] * 5, 2, *[11] * 4]
    sheet = book.sheet(TAB, "result", TAB, about, widths, frozen_rows=3)
    sheet.worksheet.set_row(4, 30)
    lives = terms.lives
    group = terms.model, terms.age, lives
    risk = study.call((12, 8), "GROUP_RISK", *group, terms.confidence, terms.interest, terms.simulation)
    styles = [look.LEFT, look.number(1) | look.BOLD, *[look.number(1)] * 3, *[look.number(1) | look.NOTE] * 3]
    rows = {_SHARE: look.share()} | dict.fromkeys(range(_PER_POLICY, len(risk.cells)), look.number(4))
    level = percent(terms.confidence)
    heading = study.heading(FIXED(lives, 0) & " lives aged " & terms.age & ", VaR and Tail-VaR at " & level)
    table = sheet.spill("A4", heading, risk, styles, "group_table", rows)
    book.check(TAB, table)
    note = (
        "stochastic: the model itself. copula: its dependence between lives, on the central table. average: "
        "independent lives on its mean survival. central: independent lives on the central table. "
        "The limits are those of a very large group."
    )
    sheet.note("A17:H18", note)

    tolerance = book.step("Each first-order tolerance", (1 - terms.confidence) / 2)
    prudent = study.call(
        (1, 1), "RUIN_CAPITAL", *group, terms.interest, tolerance, tolerance, terms.valuation
    )
    labels = ("Central table: no trend risk", "Stochastic model", "First-order basis")
    totals = sheet.table(
        "A19",
        "Capital, premiums included, for a chance of ruin of " & percent(1 - terms.confidence),
        Column("Calculated on", labels, look.LEFT | look.RULED),
        Column("In all", [table[_VAR, 4], table[_VAR, 1], prudent], look.number(1) | look.RULED),
    )[:, 1]
    book.check("First-order capital", totals[2, 0])
    excess = [study.shown(total / table[_MEAN, 1] - 1) for total in totals.each()]
    capitals = sheet.table(
        "C19",
        "",
        Column(
            "Per policy",
            [study.shown(total / lives) for total in totals.each()],
            look.number(4) | look.BOLD | look.RULED,
        ),
        Column("Over the mean", excess, look.SIGNED_SHARE | look.RULED),
    )[:, 0]
    stochastic: dict[str, Operand] = {"year": terms.year, "assumption": "stochastic", "sims": terms.paths}
    options = book.options("stochastic_options", stochastic)
    chances = study.call((3, 1), "RUIN_PROB", *group, terms.interest, totals, options)
    ruin = sheet.table("E19", "", Column("Chance of ruin", chances, look.share(2) | look.RULED), name="ruin")
    book.check("Ruin under the model", ruin)
    note = (
        "The first-order capital (Denuit and Frostig, 2008) gives half of that chance to mortality and half "
        "to ruin on the prudent table. Each chance of ruin is simulated under the stochastic model."
    )
    sheet.note("A24:H25", note)
    _distributions(book, charts, sheet, terms, study)
    return Group(capitals, table[_SHARE, 1])


def _distributions(book: Book, charts: Charts, sheet: Sheet, terms: Terms, study: Study) -> None:
    lines = []
    for at, assumption, label, colour, more in (
        ("J4", "stochastic", "Stochastic model", look.NAVY, {"sims": terms.paths}),
        ("P4", "central", "Central table", look.ORANGE, {}),
    ):
        wanted: dict[str, Operand] = {"year": terms.year, "assumption": assumption, "rows": _STEPS}
        options = book.options(f"{assumption}_distribution_options", wanted | more)
        styles = [look.number(1), *[look.share(2)] * (3 + len(more))]
        arguments = terms.model, terms.age, terms.lives, terms.interest, options
        steps = padded_if(study.on, (1 + _STEPS, len(styles)), "RUIN_DISTRIBUTION", *arguments)
        table = sheet.spill(at, f"Distribution: {label.lower()}", steps, styles)
        book.check(f"Distribution, {assumption}", table)
        lines.append(Line(label, table[1:, 0], table[1:, 3], colour))
    x, y = Axis("Total capital", "#,##0"), Axis("Probability of ruin", "0%", maximum=1)
    charts.add(sheet, "A26:H43", "The chance that the present value exceeds the capital", x, y, lines)
    sheet.print_to("H43")
