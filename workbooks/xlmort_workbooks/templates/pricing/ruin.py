"""The sheet of the capital that keeps a closed group from ruin (Denuit and Frostig, 2008)."""

from functools import partial

from xlmort_udfs.declaration import LEFT_OUT
from xlmort_workbooks.kit import look
from xlmort_workbooks.kit.assumptions import MOST_LIVES
from xlmort_workbooks.kit.book import Book
from xlmort_workbooks.kit.charts import Axis, Charts, Line
from xlmort_workbooks.kit.excel_functions import AND, IF, NOT, unless_blank
from xlmort_workbooks.kit.formulas import Formula, Range, padded, udf, when
from xlmort_workbooks.kit.panels import Results, between
from xlmort_workbooks.kit.sheet import Column, Sheet
from xlmort_workbooks.templates.pricing.first_order import FirstOrder
from xlmort_workbooks.templates.pricing.inputs import Terms

TAB = "Ruin capital"
GROUP_SIZES = (1, 30, 100, 1_000, 10_000, 100_000)

_STEPS = 40
_CHANCE = look.share(3)


def ruin_sheet(
    book: Book, charts: Charts, terms: Terms, best: Range, prudent: FirstOrder
) -> tuple[Range, Range]:
    """Fill the tab Ruin capital. Return the group's capital for 1 a year each, and the bound on its ruin."""
    about = "The initial capital, premiums included, that pays a closed group's benefits, for 1 a year each."
    widths = [28, 14, 24, 2, 11, 14, 11, 13, 14, 2, 14, 11, 11, 11]
    sheet = book.sheet(TAB, "result", "Capital against ruin", about, widths)
    sheet.worksheet.set_row(4, 30)
    lives, risk = terms.lives, terms.risk
    size, study, tables = risk.group_size, terms.slow.first_order, terms.slow.ruin_tables
    # With pi given, the best-estimate block serves, and it is the smaller.
    group = lives.priced.basis, lives.age, size, terms.interest
    panel = Results(sheet, "A4", study.heading("The group on the summary"))
    panel.add("Group size", size, "lives", look.number())
    capital = panel.add(
        "Total capital", _capital(terms, prudent, size), "for 1 a year each", look.number(2), "total_capital"
    )
    book.check("Capital", capital)
    panel.group("Probability of ruin")
    for label, held, table, options in (
        ("With best-estimate premiums", size * best, "best-estimate", terms.contract),
        ("With first-order premiums", size * prudent.premium, "first-order", prudent.options),
        ("With the capital", capital, "first-order", prudent.options),
    ):
        chance = when(tables.on, partial(udf, "RUIN_PROB", *group, held, options, *lives.spouse), LEFT_OUT)
        panel.add(label, chance, f"on the {table} table", _CHANCE)
    options = terms.contract_with("bound_options", known_until=risk.known_until, **study.option)
    guaranteed = partial(
        udf, "RUIN_BOUND", lives.model, *group[1:], capital, risk.eps_mort, options, *lives.spouse_at_risk
    )
    # The bound needs a present value that rises with the lifetime, which a refund on death breaks.
    unprotected = partial(when, terms.value_protection > 0, "none with a refund", guaranteed)
    shown = when(risk.criterion.equals("first_year"), "needs path", unprotected)
    bound = panel.add("With the capital, at most", shown, "under the stochastic model", _CHANCE, "ruin_limit")
    _by_size(charts, sheet, terms, best, prudent)

    options = terms.contract_with("distribution_options", pi=prudent.pi, rows=_STEPS)
    rows = when(
        tables.on, lambda: padded(udf("RUIN_DISTRIBUTION", *group, options, *lives.spouse), 1 + _STEPS, 4)
    )
    heading = tables.shown("The group's present value, on the first-order table")
    steps = sheet.spill("K4", heading, rows, [look.number(2), *[_CHANCE] * 3], "present_values")
    line = Line("Probability of ruin", steps[1:, 0], steps[1:, 3])
    x, y = Axis("Total capital", "#,##0", slanted=True), Axis("Probability of ruin", "0%", maximum=1)
    charts.add(sheet, "A14:C31", "Ruin of the group on the first-order table", x, y, [line])
    return capital, bound


def _capital(terms: Terms, prudent: FirstOrder, size: Range) -> Formula:
    lives, risk = terms.lives, terms.risk
    group = lives.priced.basis, lives.age, size, terms.interest
    return udf("RUIN_CAPITAL", *group, risk.eps_mort, risk.eps_solv, prudent.options, *lives.spouse)


def _by_size(charts: Charts, sheet: Sheet, terms: Terms, best: Range, prudent: FirstOrder) -> None:
    tables = terms.slow.ruin_tables
    heading = IF(terms.slow.first_order.on, tables.heading("Capital by group size"), "")
    sizes = sheet.table("E4", heading, Column("Lives", GROUP_SIZES, look.INPUT | look.number()))
    sheet.worksheet.data_validation(*sizes.corners, between(1, MOST_LIVES, whole=True))
    needed = [
        when(AND(tables.on, NOT(size.equals(""))), partial(_capital, terms, prudent, size))
        for size in sizes.each()
    ]
    totals = sheet.table("F4", "", Column("Total capital", needed, look.number(2))).each()

    def beside(header: str, values: list[Formula], style: look.Style) -> Column:
        return Column(header, list(map(unless_blank, totals, values)), style)

    each = [total / size for total, size in zip(totals, sizes.each(), strict=True)]
    table = sheet.table(
        "G4",
        "",
        beside("Per policy", each, look.number(4) | look.BOLD),
        beside("Above the best estimate", [capital / best - 1 for capital in each], look.share(2)),
        beside("First-order loading", [prudent.premium / best - 1] * len(totals), look.share(2)),
    )
    sheet.range("E6", len(GROUP_SIZES), 3, "capital_by_size")
    lines = [
        Line("Capital", sizes, table[:, 1], markers=True),
        Line("First-order premium", sizes, table[:, 2], look.ORANGE, dashed=True),
    ]
    x, y = Axis("Lives, on a log scale", "#,##0", logarithmic=True), Axis("Above the best estimate", "0%")
    charts.add(sheet, "E14:I31", "Capital per policy by group size", x, y, lines, direct=True)
