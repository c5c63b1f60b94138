"""The pricing workbook."""

from typing import TYPE_CHECKING, Annotated

from xlmort_workbooks.basis_flags import NO_FLAGS, BasisFlags
from xlmort_workbooks.kit import options

if TYPE_CHECKING:
    from xlmort_workbooks.kit.book import Book

_SLOW = "Start with the quantiles, the first-order basis and the tables of risk on, whatever the basis."


def build(
    *,
    basis: BasisFlags = NO_FLAGS,
    interest: options.Discounting = options.USUAL_RATE,
    date: options.Date = None,
    year: options.Year = None,
    age: options.Age = None,
    lives: options.Lives = 1000,
    slow_figures: Annotated[bool, options.slow_figures(_SLOW)] = False,
) -> "Book":
    """Price a life annuity: premium, rate card, cash flows, sensitivities, quantiles and capital.

    Without files it uses both sexes of the Danish sample.
    """
    from xlmort_workbooks.kit.basis import load_populations
    from xlmort_workbooks.kit.sources import load_interest
    from xlmort_workbooks.kit.valuation_date import chosen_date
    from xlmort_workbooks.templates.pricing.book import pricing_book
    from xlmort_workbooks.templates.pricing.inputs import Start

    populations, rates, day = load_populations(basis), load_interest(interest), chosen_date(date, year)
    return pricing_book(Start(populations, rates, day, age, lives, slow_figures, basis.borrow_risk))
