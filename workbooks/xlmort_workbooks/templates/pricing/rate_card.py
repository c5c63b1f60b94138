"""The sheet Rate card: the pension that a premium buys, by age and sex."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from xlmort_workbooks.kit import look
from xlmort_workbooks.kit.book import Book
from xlmort_workbooks.kit.charts import Axis, Charts, Line
from xlmort_workbooks.kit.excel_functions import ABS, FIXED, IF, MAX, MIN
from xlmort_workbooks.kit.formulas import Formula, Range, when
from xlmort_workbooks.kit.panels import between
from xlmort_workbooks.kit.sheet import Column, Sheet
from xlmort_workbooks.templates.pricing.inputs import Terms
from xlmort_workbooks.templates.pricing.lives import Couple

TAB = "Rate card"
INSERTING = (
    "Type over an age to change it. For another age, insert a row inside the table and copy a row into it."
)

_FIRST, _STEP, _ROWS = 55, 5, 6
_TOP = 7


@dataclass(frozen=True)
class RateCard:
    """The unisex figures at the age priced, and the table by age with its headers."""

    unisex_premium: Formula
    unisex_pension: Range
    table: Range
    headers: Range

    def chart(self, charts: Charts, sheet: Sheet, area: str) -> None:
        """Draw the pensions by age."""
        styles = ((look.NAVY, False), (look.ORANGE, False), (look.GREY, True))
        lines = [
            Line(self.headers[0, at], self.table[:, 0], self.table[:, at], colour, dashed, markers=not dashed)
            for at, (colour, dashed) in enumerate(styles, 1)
        ]
        x, y = Axis("Age", step=_STEP), Axis("Pension a year", "#,##0")
        charts.add(sheet, area, "The pension that the premium buys", x, y, lines, direct=True)


def quoted_ages(sheet: Sheet, terms: Terms, top: int, rows: int, step: int) -> Range:
    """Write a column of ages that a user may type over, `step` years apart where the bases cover them."""
    first = MIN(MAX(_FIRST, terms.lives.youngest), terms.oldest)
    above = sheet.table((top, 0), "", Column("Age", [first], look.INPUT))
    for _ in range(rows - 1):
        above = sheet.put((above.row + 1, 0), MIN(above + step, terms.oldest), look.INPUT)
    ages = sheet.range((top + 2, 0), rows, 1)
    sheet.worksheet.data_validation(*ages.corners, between(0, 130))
    return ages


def rate_card_sheet(book: Book, charts: Charts, terms: Terms) -> RateCard:
    """Fill the tab Rate card."""
    about = "The contract on the summary, with its expenses and margins."
    sheet = book.sheet(TAB, "result", TAB, about, [8, 13, 13, 13, 2, 13, 13, 2, 13, 13], frozen_rows=3)
    priced = sheet.table("A4", "", Column("Age", [terms.lives.age]))
    pensions, factors, expenses = _rows(sheet, terms, priced)
    sheet.put("A7", _spouses(terms), look.NOTE)
    ages = quoted_ages(sheet, terms, _TOP, _ROWS, _STEP)
    _rows(sheet, terms, ages)
    table = sheet.range((ages.row, 0), _ROWS, 4, "rate_card")
    sheet.put((ages.row + _ROWS, 0), INSERTING, look.NOTE)
    loadings, two_sexes = terms.loadings, terms.bases.two_sexes
    mixed = [loadings.unisex(*values.each()) for values in (factors, expenses)]
    premium = IF(two_sexes, loadings.gross_premium(terms.amount * mixed[0], mixed[1]), "needs both sexes")
    card = RateCard(premium, pensions[0, 2], table, sheet.range((ages.row - 1, 0), 1, 4))
    card.chart(charts, sheet, f"A{ages.row + _ROWS + 3}:J{ages.row + _ROWS + 21}")
    message = "The expenses exceed what is left of the premium to spend, so it buys no pension. Check them."
    book.require("The premium buys a pension", IF(MIN(table[:, 1:], pensions) < 0, message, ""))
    return card


def _spouses(terms: Terms) -> Formula:
    """Return a sentence on the spouses' ages, which can make a woman's pension the higher."""

    def age(couple: Couple) -> Formula:
        return ABS(couple.gap) & IF(couple.gap < 0, " years younger", " years older")

    lives = terms.lives
    both = "At each age, a man's spouse is " & age(lives.man) & " and a woman's " & age(lives.woman) & "."
    one = "At each age, the spouse is " & age(lives.priced) & "."
    return IF(lives.priced.has_spouse, IF(terms.bases.two_sexes, both, one), "")


def _rows(sheet: Sheet, terms: Terms, ages: Range) -> tuple[Range, Range, Range]:
    """Write beside the ages the pensions, the values of 1 a year and the values of the expenses."""
    top, loadings, two_sexes = ages.row - 2, terms.loadings, terms.bases.two_sexes
    headers = IF(two_sexes, "Men", "All lives"), IF(two_sexes, "Women", "")
    man, woman = terms.lives.man, terms.lives.woman

    def by_sex(
        column: int, heading: str, value: Callable[[Couple, int, int], Formula], style: look.Style
    ) -> Range:
        his = [value(man, row, 0) for row in range(len(ages.cells))]
        hers = [when(two_sexes, partial(value, woman, row, 1)) for row in range(len(ages.cells))]
        columns = Column(headers[0], his, style), Column(headers[1], hers, style)
        return sheet.table((top, column), heading, *columns)

    def lives(couple: Couple, row: int) -> tuple[Couple, Formula, Formula]:
        return couple, ages[row, 0], couple.spouse_age(ages[row, 0])

    def costs(couple: Couple, row: int, sex: int) -> Formula:
        return terms.expenses(*lives(couple, row), factors[row, sex])

    factors = by_sex(
        5, "Value of 1 a year", lambda couple, row, _: terms.value(*lives(couple, row)), look.number(4)
    )
    expenses = by_sex(8, "Value of yearly expenses", costs, look.number())
    rows = [(factors[at, :].each(), expenses[at, :].each()) for at in range(len(ages.cells))]
    style = look.number() | look.BOLD
    pensions = sheet.table(
        (top, 1),
        "Yearly pension that " & FIXED(loadings.budget, 0) & " buys",
        Column(headers[0], [loadings.pension(a[0], e[0]) for a, e in rows], style),
        Column(headers[1], [IF(two_sexes, loadings.pension(a[1], e[1]), "") for a, e in rows], style),
        Column(
            IF(two_sexes, "Unisex", ""),
            [IF(two_sexes, loadings.pension(loadings.unisex(*a), loadings.unisex(*e)), "") for a, e in rows],
            style,
        ),
    )
    return pensions, factors, expenses
