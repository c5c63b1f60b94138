"""The assumptions of the portfolio workbook, and the bases that they lead to."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from xlmort.capital.portfolio.margin import REGIMES
from xlmort_workbooks.kit import assumptions, look
from xlmort_workbooks.kit.basis import Bases, Population, bases_in_force, basis_inputs, choose
from xlmort_workbooks.kit.book import Book
from xlmort_workbooks.kit.excel_functions import (
    AND,
    COUNTA,
    COUNTIF,
    DATE,
    FIND,
    IF,
    ISNUMBER,
    NOT,
    OR,
    SUM,
    serial,
)
from xlmort_workbooks.kit.formulas import Formula, Operand, Range
from xlmort_workbooks.kit.panels import A_DATE, AUTO, Assumptions, between, given, one_of, such_as
from xlmort_workbooks.kit.sources import Interest
from xlmort_workbooks.kit.switches import Study, Switch
from xlmort_workbooks.kit.valuation_date import ValuationDate, date_inputs
from xlmort_workbooks.templates.portfolio.pasted import eiopa_sheet, policies_sheet
from xlmort_workbooks.templates.portfolio.sources import ModelPoints

REFITS, SCENARIOS = 1_000, 2_000
"""What ``--slow-figures`` starts with."""
FEW_ROWS = 30
"""Up to so many rows of policies, the run-off quantile is quick enough to be there unasked."""

_AMENDED = 2027, 1, 30
"""The day from which the amended Solvency II Directive applies."""
_SEX_WORDS = ("male", "M"), ("female", "F")


@dataclass(frozen=True)
class Start:
    """What the workbook is made with. Without an `age_date`, ages are taken at the valuation date."""

    points: ModelPoints
    populations: Sequence[Population]
    interest: Interest
    date: datetime.date
    age_date: datetime.date | None
    slow_figures: bool
    borrow_risk: bool


@dataclass(frozen=True)
class Risk:
    """The input cells of the capital. `regime` is the one in force."""

    confidence: Range
    correlation: Range
    shock: Range
    shock_on: Range
    mortality_shock: Range
    regime: Range


@dataclass(frozen=True)
class SlowFigures:
    """The input cells of the figures that are left out until they are asked for."""

    run_off: Switch
    refits: Range
    scenarios: Range
    ruin: Study
    eps_mort: Range
    eps_solv: Range

    def need_risk(self, run_off: Formula) -> Formula:
        """Tell whether a figure is wanted that needs a random trend, given whether the run-off's is."""
        return OR(run_off, self.refits > 0, self.scenarios > 0, self.ruin.on)


@dataclass(frozen=True)
class Terms:
    """The named cells that the results come from.

    `basis` holds the men's and the women's blocks for best estimates, `model` those for capital, and `data`
    the four ranges that they were fitted to. With one population the women's are blank, and `other_sex`
    says whether that values a life on the other sex's mortality.
    """

    policies: Range
    source: Range
    when: ValuationDate
    bases: Bases
    other_sex: Range
    basis: tuple[Formula, Formula]
    model: tuple[Formula, Formula]
    data: tuple[Formula, ...]
    interest: Range
    valuation: Mapping[str, Operand]
    risk: Risk
    slow: SlowFigures

    def arguments(self, blocks: tuple[Formula, Formula], *more: Operand) -> tuple[Operand, ...]:
        """Return the arguments of a portfolio's function, with `more` before the women's block."""
        return blocks[0], self.policies, self.interest, *more, blocks[1]


def write_inputs(book: Book, panel: Assumptions, start: Start) -> Terms:
    """Fill the sheets of inputs and the panel of assumptions, and calculate the bases."""
    policies, source = policies_sheet(book, start.points)
    panel.group("Date and interest")
    when = date_inputs(book, panel, start.date)
    note = "For dates of birth. Blank: the valuation date."
    day = serial(start.age_date) if start.age_date else None
    age_date = panel.add("age_date", "Ages taken at", day, "date", note, A_DATE, look.DATE)
    age_date = panel.in_force(age_date, given(age_date, when.date), look.DATE)
    note, rule = "For the EIOPA curve: its column.", such_as("Euro", "Denmark", "United Kingdom")
    country = panel.add("eiopa_country", "EIOPA country", "Euro", "name", note, rule)
    curves = eiopa_sheet(book, country)
    interest = assumptions.interest_inputs(book, panel, start.interest, curves, when.date)

    chosen = basis_inputs(book, panel, start.populations)
    risk, slow = _risk_inputs(book, panel, when), _slow_inputs(panel, start)
    bases = bases_in_force(book, panel, chosen, when, slow.need_risk(slow.run_off.asked), "male")
    other_sex = _warn_of_one_population(book, policies, bases)
    men, women = bases.men, bases.women

    def hers(name: str, block: Formula) -> Formula:
        return choose(book, name, IF(bases.two_sexes, 2, 1), bases.nothing, block)

    # Women who have a table but no data borrow the men's trend risk.
    lender = IF(bases.two_sexes, IF(COUNTA(women.inputs.deaths) > 0, 3, 2), 1)
    refitted = [
        choose(book, f"second_{name}", lender, bases.nothing, his, own)
        for name, his, own in (
            ("deaths", men.inputs.deaths, women.inputs.deaths),
            ("exposures", men.inputs.exposures, women.inputs.exposures),
        )
    ]
    return Terms(
        policies,
        source,
        when,
        bases,
        other_sex,
        (men.basis, hers("second_basis", women.basis)),
        (men.model, hers("second_model", women.model)),
        (men.inputs.deaths, men.inputs.exposures, *refitted),
        interest,
        {"year": when.year, "date": age_date},
        risk,
        slow,
    )


def _risk_inputs(book: Book, panel: Assumptions, when: ValuationDate) -> Risk:
    panel.group("Capital and risk margin")
    note, rule = "The standard formula's permanent fall in mortality.", between(0.0001, 0.99)
    shock = panel.add("shock", "Longevity shock", 0.2, "of mortality", note, rule, look.share())
    note = "Its rise, for policies that pay on death."
    rise = panel.add("mortality_shock", "Mortality shock", 0.15, "of mortality", note, rule, look.share())
    note = "q: the probability of dying. m: the central rate."
    shock_on = panel.add("shock_on", "Shocks fall on", "q", "choice", note, one_of("q", "m"))
    note = f"Of the risk margin. {AUTO}: eu, and eu2027 from 2027-01-30."
    regime = panel.add("regime", "Regime", AUTO, "choice", note, one_of(AUTO, *REGIMES))
    regime = panel.in_force(regime, given(regime, IF(when.date < DATE(*_AMENDED), "eu", "eu2027")))
    confidence = assumptions.confidence_input(panel, "Of the run-off quantile and the value-at-risk.")
    note = "Between the men's and the women's trends."
    correlation = panel.add("correlation", "Correlation", 1, "-1 to 1", note, between(-1, 1), look.number(2))
    outside = OR(correlation < -1, correlation > 1)
    book.require("Correlation is from -1 to 1", IF(outside, "Correlation must be from -1 to 1.", ""))
    return Risk(confidence, correlation, shock, shock_on, rise, regime)


def _slow_inputs(panel: Assumptions, start: Start) -> SlowFigures:
    panel.group("Slow figures: each makes every edit take seconds")
    on, count = start.slow_figures, between(0, 100_000, whole=True)
    note = f"{AUTO}: up to {FEW_ROWS} rows, on a fit with one period index."
    run_off = Switch(panel, "with_run_off", "Run-off quantile", note, on or start.borrow_risk, automatic=True)
    note = f"For the value-at-risk, such as {REFITS:,}. 0: leave it out."
    refits = panel.add("refits", "One-year refits", REFITS * on, "each sex", note, count, look.number())
    note = f"For the distribution, such as {SCENARIOS:,}. 0: leave it out."
    scenarios = panel.add("scenarios", "Scenarios", SCENARIOS * on, "futures", note, count, look.number())
    wanted = on and "sum_assured" not in start.points.rows[0]
    note = "On the first-order basis. Not for sums assured."
    ruin = Switch(panel, "with_ruin", "Capital against ruin", note, wanted).study()
    return SlowFigures(run_off, refits, scenarios, ruin, *assumptions.tolerance_inputs(panel, 0.01))


def _warn_of_one_population(book: Book, policies: Range, bases: Bases) -> Range:
    """Warn when lives are valued on the mortality of the other sex, as far as the source's line tells."""
    has_men, has_women = (
        book.step(f"The policies name {who}", SUM(*(COUNTIF(policies, word) for word in words)) > 0)
        for who, words in zip(("men", "women"), _SEX_WORDS, strict=True)
    )

    def says(word: str) -> Formula:
        return ISNUMBER(FIND(word, bases.men.source))

    unnamed = AND(has_men, has_women, NOT(says("total")))
    wrong = IF(says("female"), has_men, IF(says("male"), has_women, unnamed))
    message = (
        "The workbook holds one population, so some lives are valued on the other sex's mortality. "
        "Put the men's on the sheets that start with Male, and the women's on those that start with Female."
    )
    other_sex = book.step("A life has the other sex's mortality", AND(NOT(bases.two_sexes), wrong))
    book.warn("Each sex has its basis", IF(other_sex, message, ""))
    return other_sex
