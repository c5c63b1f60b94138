"""The workbook that compares models."""

from typing import TYPE_CHECKING, Annotated

from xlmort_workbooks.kit import options

if TYPE_CHECKING:
    from xlmort_workbooks.kit.book import Book

_SLOW = "Start with the backtest by year and the effect of the first data year switched on."


def build(
    *,
    data: options.DataFiles = options.SAMPLE,
    ages: Annotated[
        str,
        options.assumption("Ages to fit, such as 60-95. auto: the well-filled ones from 55 to 89.", "SPAN"),
    ] = "auto",
    years: options.Years = "auto",
    interest: options.Discounting = options.USUAL_RATE,
    age: options.Age = None,
    date: options.Date = None,
    year: options.Year = None,
    slow_figures: Annotated[bool, options.slow_figures(_SLOW)] = False,
) -> "Book":
    """Compare mortality models with AUTO_FIT: AIC and BIC, residuals, a backtest and the averaged price."""
    from xlmort_workbooks.kit.sources import load_counts, load_interest
    from xlmort_workbooks.kit.valuation_date import chosen_date
    from xlmort_workbooks.templates.comparison.book import comparison_book
    from xlmort_workbooks.templates.comparison.inputs import Start

    start = Start(ages, years, load_interest(interest), chosen_date(date, year), age, slow_figures)
    return comparison_book(*load_counts(data), start)
