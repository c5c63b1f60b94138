"""The sheet of the annuity's quantiles by age."""

from xlmort_workbooks.kit import look
from xlmort_workbooks.kit.book import Book
from xlmort_workbooks.kit.charts import Axis, Charts, Line
from xlmort_workbooks.kit.excel_functions import percent, unless_blank
from xlmort_workbooks.kit.formulas import Operand, Range, when
from xlmort_workbooks.kit.sheet import Column
from xlmort_workbooks.templates.pricing.inputs import Terms
from xlmort_workbooks.templates.pricing.rate_card import INSERTING, quoted_ages

TAB = "Annuity quantiles"

_ROWS, _STEP = 4, 10
"""Each row makes every edit slower, and a user can insert more."""


def quantiles_sheet(book: Book, charts: Charts, terms: Terms, options: Range) -> None:
    """Fill the tab Annuity quantiles. `options` are those of the quantile on the summary."""
    about = (
        "The contract's value for 1 a year across mortality scenarios: the risk that pooling cannot remove."
    )
    sheet = book.sheet(TAB, "result", TAB, about, [8, 13, 11, 11, 11, 11, 11, 2, 11, 11, 2, 11])
    lives, risk, study = terms.lives, terms.risk, terms.slow.quantile_table
    ages = quoted_ages(sheet, terms, 3, _ROWS, _STEP)
    sheet.put("C4", study.heading("Quantile at probability"), look.HEADING)
    wanted: list[Operand] = [1 - risk.confidence, 0.05, 0.5, 0.95, risk.confidence]
    for across, level in enumerate(wanted):
        sheet.put((4, 2 + across), level, look.HEADER | look.RIGHT | look.share(2))
    levels = sheet.range("C5", 1, len(wanted))
    sheet.put("B5", "Best estimate", look.HEADER | look.RIGHT)

    def write_row(age: Range) -> None:
        spouse_age = lives.priced.spouse_age(age)
        best = when(study.on, lambda: terms.value(lives.priced, age, spouse_age))
        sheet.put((age.row, 1), best, look.number(4) | look.BOLD)
        arguments = lives.model, age, levels, terms.interest, options, spouse_age, lives.spouse_model
        quantiles = study.call((1, len(wanted)), "ANNUITY_QUANTILE", *arguments)
        sheet.put((age.row, 2), quantiles, look.number(4))

    for age in ages.each():
        write_row(age)
    table = sheet.range("A5", 1 + len(ages.cells), 2 + len(wanted), "quantiles_by_age")[1:, :]

    def margin(column: int) -> Column:
        pairs = zip(table[:, 2:][:, column].each(), table[:, 1].each(), strict=True)
        shares = [unless_blank(value, quantile / value - 1) for quantile, value in pairs]
        return Column(percent(levels[0, column]), shares, look.SIGNED_SHARE)

    margins = sheet.table("I4", study.shown("Against best estimate"), margin(0), margin(-1))
    below = ages.row + len(ages.cells)
    sheet.put((below, 0), INSERTING, look.NOTE)
    x = Axis("Age", step=5)
    lines = [
        Line(percent(levels[0, column]) & " quantile", ages, margins[:, column], colour, markers=True)
        for column, colour in ((-1, look.ORANGE), (0, look.BLUE))
    ]
    area = f"A{below + 3}:J{below + 21}"
    charts.add(
        sheet, area, "Quantiles against the best estimate", x, Axis("Difference", "0.0%"), lines, direct=True
    )
