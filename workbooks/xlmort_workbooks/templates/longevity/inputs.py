"""The assumptions that the sheets of the longevity workbook share, and the basis that they lead to."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass

from xlmort_workbooks.kit import assumptions, look
from xlmort_workbooks.kit.basis import Bases, Population, bases_in_force, basis_inputs, choose
from xlmort_workbooks.kit.book import Book
from xlmort_workbooks.kit.excel_functions import AND, IF, IFERROR, MAX, MIN, OR
from xlmort_workbooks.kit.formulas import Formula, Range, attempt, udf
from xlmort_workbooks.kit.panels import Assumptions, between, given, one_of
from xlmort_workbooks.kit.sources import Interest
from xlmort_workbooks.kit.valuation_date import ValuationDate, date_inputs

PATHS = 4_000

_MALE, _FEMALE = "male", "female"


@dataclass(frozen=True)
class Start:
    """What the workbook is made with. An `age` of None is left to the workbook."""

    populations: Sequence[Population]
    interest: Interest
    date: datetime.date
    age: int | None
    lives: int
    slow_figures: bool


@dataclass(frozen=True)
class Annuitants:
    """The input cells that all the sheets share, before the basis is known."""

    when: ValuationDate
    interest: Range
    age: Range
    sex: Range
    lives: Range
    confidence: Range
    paths: Range


@dataclass(frozen=True)
class Terms:
    """The named cells that the results come from.

    `basis` gives best estimates, and `model` is the same with a random trend, which it `borrows` if it is a
    table. The years are those of that trend's data. `simulation` holds the options year and sims.
    """

    when: ValuationDate
    bases: Bases
    who: Formula
    basis: Formula
    model: Formula
    borrows: Range
    youngest: Range
    first_year: Range
    last_year: Range
    age: Range
    lives: Range
    interest: Range
    confidence: Range
    paths: Range
    valuation: Range
    simulation: Range

    @property
    def year(self) -> Range:
        """The year from which death rates start."""
        return self.when.year


def annuitant_inputs(book: Book, panel: Assumptions, start: Start) -> Annuitants:
    """Add the date, interest and the lives to the panel."""
    panel.group("Date and interest")
    when = date_inputs(book, panel, start.date)
    interest = assumptions.interest_inputs(book, panel, start.interest, date=when.date)
    panel.group("Annuities paid yearly in arrears")
    age = assumptions.age_input(panel, start.age)
    women = (start.populations[0].sex or "").casefold().startswith(("f", "w"))
    sex = panel.add("sex", "Sex", _FEMALE if women else _MALE, "choice", "", one_of(_MALE, _FEMALE))
    known = OR(sex.equals(_MALE), sex.equals(_FEMALE))
    book.require("Sex", IF(known, "", f"Sex must be {_MALE} or {_FEMALE}. Choose one."))
    lives = assumptions.lives_input(panel, start.lives, "Of that age: for the capital, the pool and hedges.")
    confidence = assumptions.confidence_input(panel, "Of the quantiles, the capital and the outer bands.")
    note, rule = "More paths lower the errors, and take longer.", between(1_000, 100_000, whole=True)
    paths = panel.add("paths", "Simulated paths", PATHS, "paths", note, rule, look.number())
    return Annuitants(when, interest, age, sex, lives, confidence, paths)


def basis_in_force(book: Book, panel: Assumptions, start: Start, inputs: Annuitants) -> Terms:
    """Add the choice of basis to the panel, and name the annuitant's blocks ``basis`` and ``model``."""
    when = inputs.when
    bases = bases_in_force(book, panel, basis_inputs(book, panel, start.populations), when, needs_risk=True)
    men, women = bases.men, bases.women
    hers = book.step("The women's basis is used", AND(bases.two_sexes, inputs.sex.equals(_FEMALE)))
    panel.in_force(inputs.sex, IF(bases.two_sexes, inputs.sex, "as the data"))
    number = IF(hers, 2, 1)
    model = choose(book, "model", number, men.model, women.model)
    choose(book, "model_summary", number, men.fit_summary, women.fit_summary)
    youngest = book.step("Youngest age", IF(hers, women.youngest, men.youngest))
    years = attempt(lambda: udf("MODEL_INFO", model, "year labels"))
    return Terms(
        when,
        bases,
        IF(bases.two_sexes, IF(hers, "a woman", "a man"), "a life"),
        choose(book, "basis", number, men.basis, women.basis),
        model,
        book.step("The trend risk is borrowed", IF(hers, women.borrows, men.borrows)),
        youngest,
        book.step("First year of the data", IFERROR(MIN(years), when.year)),
        book.step("Last year of the data", IFERROR(MAX(years), when.year)),
        panel.in_force(inputs.age, given(inputs.age, MAX(assumptions.USUAL_AGE, youngest))),
        inputs.lives,
        inputs.interest,
        inputs.confidence,
        inputs.paths,
        book.options("valuation_options", {"year": when.year}),
        book.options("simulation_options", {"year": when.year, "sims": inputs.paths}),
    )
