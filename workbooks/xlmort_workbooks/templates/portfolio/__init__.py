"""The portfolio workbook."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from xlmort_workbooks.basis_flags import NO_FLAGS, BasisFlags
from xlmort_workbooks.file_flags import POLICIES, WHOLE_FILE, FileFlags, FilePart
from xlmort_workbooks.kit import options

if TYPE_CHECKING:
    from xlmort_workbooks.kit.book import Book

_SLOW = "Start with all the figures that need the model's trend switched on, the slow ones too."


def build(
    *,
    policies: Annotated[
        Path | None,
        options.data_option("Model points: CSV or a workbook. Default: an invented sample.", "FILE"),
    ] = None,
    policies_part: Annotated[FilePart, FileFlags("policies", POLICIES, "Data")] = WHOLE_FILE,
    date_order: Annotated[
        str | None, options.data_option("dmy or mdy, for dates of birth that do not show it.", "WORD")
    ] = None,
    basis: BasisFlags = NO_FLAGS,
    interest: options.Discounting = options.USUAL_RATE,
    date: options.Date = None,
    year: options.Year = None,
    slow_figures: Annotated[bool, options.slow_figures(_SLOW)] = False,
) -> "Book":
    """Value a portfolio: best estimate, cash flows, Solvency II capital and risk margin.

    Men and women each get a model of their own from the files. With --sex male, female or total, that one
    population serves all lives.
    """
    from xlmort.data.policies.dates import to_date
    from xlmort_workbooks.kit.basis import load_populations
    from xlmort_workbooks.kit.sources import load_interest
    from xlmort_workbooks.kit.valuation_date import chosen_date
    from xlmort_workbooks.templates.portfolio.book import portfolio_book
    from xlmort_workbooks.templates.portfolio.inputs import Start
    from xlmort_workbooks.templates.portfolio.sources import load_policies

    points = load_policies(policies, policies_part, date_order)
    # With both flags, --year is where the death rates start and --date is the day of the ages.
    day = chosen_date(None if year else date, year, date_order)
    age_date = to_date(date, "--date", date_order) if date and year else None
    populations = load_populations(basis, both=True)
    rates = load_interest(interest)
    return portfolio_book(Start(points, populations, rates, day, age_date, slow_figures, basis.borrow_risk))
