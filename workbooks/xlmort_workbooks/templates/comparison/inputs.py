"""The assumptions of the comparison, and the models that they lead to."""

import datetime
from dataclasses import dataclass

from xlmort_workbooks.kit import assumptions, look
from xlmort_workbooks.kit.basis import OLDEST_DATA
from xlmort_workbooks.kit.book import Book
from xlmort_workbooks.kit.data_sheets import AGES, YEARS
from xlmort_workbooks.kit.excel_functions import COUNT, IF, MAX, MIN, ROUND, SUBSTITUTE, unless_blank
from xlmort_workbooks.kit.formulas import Formula, Range, padded, udf
from xlmort_workbooks.kit.panels import AUTO, Assumptions, between, given, one_of, such_as
from xlmort_workbooks.kit.sources import Interest
from xlmort_workbooks.kit.switches import Switch
from xlmort_workbooks.kit.valuation_date import ValuationDate, date_inputs
from xlmort_workbooks.templates.comparison.slots import (
    AUTO_FIT,
    STRUCTURES,
    RawResults,
    Slots,
    fit_slots,
    slot_inputs,
)

WEIGHTINGS = ("backtest", "BIC", "AIC", "equal", "own")
SWITCH_ON = "On Summary, set Slow figures to yes."

_USUAL_AGES = 55, 89
"""M5 to M7 take log rates for a line or a parabola in age, which holds at pension ages only."""
_TEST_YEARS, _PATHS = 10, 400


@dataclass(frozen=True)
class Start:
    """What the workbook is made with. An `age` of None is left to the workbook."""

    ages: str
    years: str
    interest: Interest
    date: datetime.date
    age: int | None
    slow_figures: bool


@dataclass(frozen=True)
class Terms:
    """The cells that the results come from. `weighting` and `examined` are not resolved yet."""

    data: tuple[Range, Range]
    slots: Slots
    raw: RawResults
    years_fitted: Range
    age: Range
    when: ValuationDate
    interest: Range
    confidence: Range
    test_year: Range
    paths: Range
    weighting: Range
    examined: Range
    slow: Formula
    """Whether the slow figures are wanted."""

    @property
    def year(self) -> Range:
        """The year from which death rates start."""
        return self.when.year


def write_inputs(book: Book, panel: Assumptions, data: tuple[Range, Range], start: Start) -> Terms:
    """Fill the panel of assumptions and the slots above it, and fit the models."""
    panel.group("For all the models")
    ages, years = assumptions.window_inputs(panel, start.ages, start.years, _USUAL_AGES)
    note, rule = "AUTO_FIT leaves out 2020-2022 by itself.", such_as("2020-2021", "2020-2022")
    leave_out = panel.add("leave_out", "Years to leave out", None, "years", note, rule, look.TEXT)
    note = f"The models are refitted up to it. {AUTO}: {_TEST_YEARS} years before the last."
    test_year = panel.add("test_year", "Backtest from", AUTO, "year", note, assumptions.YEAR_RULE)
    note, rule = "Behind its intervals. More are slower.", between(100, 100_000, whole=True)
    paths = panel.add("paths", "Backtest paths", _PATHS, "paths", note, rule, look.number())
    note, rule = "Own weights are those beside the slots.", one_of(*WEIGHTINGS)
    weighting = panel.add("weighting", "Weights", WEIGHTINGS[0], "choice", note, rule)
    note, rule = (
        f"Its name, or its number. {AUTO}: the first that is on.",
        such_as(AUTO, AUTO_FIT, *STRUCTURES),
    )
    examined = panel.add("examined", "Model to examine", AUTO, "choice", note, rule)
    note = "The backtest by year, and the sheet First year."
    slow = Switch(panel, "slow_figures", "Slow figures", note, start.slow_figures)

    panel.group("Annuity of 1 a year in arrears")
    when = date_inputs(book, panel, start.date)
    age = assumptions.age_input(panel, start.age)
    confidence = assumptions.confidence_input(panel, "Of the annuity's quantiles.")
    interest = assumptions.interest_inputs(book, panel, start.interest, date=when.date)

    raw = RawResults(book)
    # The cheapest fit tells which ages and years the data allow.
    asked = book.options("window_options", {"ages": given(ages, AUTO), "years": given(years, AUTO)})
    trial = udf("LC_FIT", *data, asked)
    found_ages = raw.add("Ages with data", padded(udf("MODEL_INFO", trial, "age labels"), AGES))
    found_years = raw.add("Years with data", padded(udf("MODEL_INFO", trial, "year labels"), YEARS))
    book.check("Data", found_ages)
    automatic = given(ages).equals("")
    youngest = IF(automatic, MAX(MIN(found_ages), _USUAL_AGES[0]), MIN(found_ages))
    oldest = IF(automatic, MIN(MAX(found_ages), _USUAL_AGES[1]), MAX(found_ages))
    last_year = MAX(found_years)
    gap = when.year - last_year
    old = "The data fitted end in " & last_year & ", " & gap & " years before the valuation date. "
    old &= "Paste recent data before you rely on a figure."
    book.warn("The data are recent", IF(gap > OLDEST_DATA, old, ""), last=True)
    zeros = "; weights=" & SUBSTITUTE(leave_out & "", ",", " at 0,") & " at 0"
    weights = book.step("Years without weight", unless_blank(leave_out, zeros))
    # AUTO_FIT chooses what is not stated, as it does in the other workbooks.
    stated = "ages=" & given(ages, AUTO) & "; years=" & given(years, AUTO) & weights
    ages = panel.in_force(ages, youngest & " to " & oldest)
    years = panel.in_force(years, MIN(found_years) & " to " & last_year)
    back = MIN(_TEST_YEARS, ROUND(COUNT(found_years) / 3, 0))
    inputs = slot_inputs(book, panel.sheet, (3, panel.column))
    return Terms(
        data,
        fit_slots(book, raw, inputs, data, "ages=" & ages & "; years=" & years & weights, stated),
        raw,
        found_years,
        assumptions.age_in_force(panel, age, youngest, oldest),
        when,
        interest,
        confidence,
        panel.in_force(test_year, given(test_year, last_year - back)),
        paths,
        weighting,
        examined,
        slow.asked,
    )
