"""The sheet of the first-order basis: a prudent life table and its premium (Denuit and Frostig, 2008)."""

from dataclasses import dataclass

from xlmort.core import limits
from xlmort_workbooks.kit import look
from xlmort_workbooks.kit.book import Book
from xlmort_workbooks.kit.charts import AGE, Axis, Charts, Line
from xlmort_workbooks.kit.formulas import Range, padded_if, udf
from xlmort_workbooks.kit.panels import Results
from xlmort_workbooks.templates.pricing.inputs import Terms

TAB = "First-order basis"

_AGES = 1 + limits.MAX_AGE + 1


@dataclass(frozen=True)
class FirstOrder:
    """The multiplier, the premium for 1 a year on the prudent table, and the contract's options on it."""

    pi: Range
    premium: Range
    options: Range


def first_order_sheet(book: Book, charts: Charts, terms: Terms, best: Range) -> FirstOrder:
    """Fill the tab First-order basis. `best` is the best estimate of 1 a year."""
    about = (
        "A prudent life table: the projected death rates times one multiplier. The chance that death rates "
        "drop below it is the mortality tolerance."
    )
    sheet = book.sheet(TAB, "result", TAB, about, [30, 12, 24, 2, 7, 7, *[15] * 6], pages=2)
    lives, risk, value = terms.lives, terms.risk, look.number(4)
    study = terms.slow.first_order
    panel = Results(sheet, "A4", study.heading("Multiplier and premium"))
    sheet.worksheet.set_row(4, 30)
    options = terms.contract_with(
        "first_order_options", known_until=risk.known_until, criterion=risk.criterion, **study.option
    )
    multiplier = udf("FIRST_ORDER_PI", lives.model, lives.age, risk.eps_mort, options, *lives.spouse_at_risk)
    pi = panel.add("Multiplier pi", multiplier, "times the death rates", value, "prudent_pi")
    book.check("Multiplier", pi)
    prudent = terms.contract_with("prudent_options", pi=pi, **study.option)
    panel.add("Best-estimate premium", best, "for 1 a year", value)
    loaded = udf("ANNUITY", lives.priced.basis, lives.age, terms.interest, prudent, *lives.spouse)
    premium = panel.add("First-order premium", loaded, "for 1 a year", value, "first_order_premium")
    panel.add("Safety loading", study.headline(premium / best - 1), "of the best estimate", look.share(2))

    options = book.options("prudent_table_options", {**terms.life_options, "pi": pi})
    rows = padded_if(
        study.on, (_AGES, 8), "FIRST_ORDER_TABLE", lives.model, lives.age, risk.eps_mort, options
    )
    styles = [look.WHOLE, look.WHOLE, *[look.number(6)] * 6]
    heading = "The annuitant's life table; survival is to the end of each year"
    table = sheet.spill("E4", study.shown(heading), rows, styles, "prudent_table")

    def both(column: int) -> list[Line]:
        return [
            Line("Best estimate", table[1:, 0], table[1:, column]),
            Line("First order", table[1:, 0], table[1:, column + 1], look.ORANGE),
        ]

    alive = Axis("Share that completes the age", "0%", maximum=1)
    dying = Axis("q, on a log scale", "0.000", logarithmic=True, maximum=1)
    charts.add(sheet, "A11:C25", "Survival of the cohort", AGE, alive, both(6))
    charts.add(sheet, "A26:C40", "Probability of dying within a year", AGE, dying, both(4))
    return FirstOrder(pi, premium, prudent)
