"""The longevity-risk workbook."""

from typing import TYPE_CHECKING, Annotated

from xlmort_workbooks.basis_flags import NO_FLAGS, BasisFlags
from xlmort_workbooks.kit import options

if TYPE_CHECKING:
    from xlmort_workbooks.kit.book import Book

_SLOW = "Start with every sheet switched on, the slow ones too."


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
    """Measure longevity risk: fans, experts' opinions, a group's capital, indexed annuities, pools, hedges.

    Without files it uses both sexes of the Danish sample.
    """
    from xlmort_workbooks.kit.basis import load_populations
    from xlmort_workbooks.kit.sources import load_interest
    from xlmort_workbooks.kit.valuation_date import chosen_date
    from xlmort_workbooks.templates.longevity.book import longevity_book
    from xlmort_workbooks.templates.longevity.inputs import Start

    day = chosen_date(date, year)
    return longevity_book(
        Start(load_populations(basis), load_interest(interest), day, age, lives, slow_figures)
    )
