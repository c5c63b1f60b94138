"""The comparison workbook: its tabs, and the summary that gives the answer."""

from xlmort_udfs.declaration import LEFT_OUT
from xlmort_workbooks.kit import look
from xlmort_workbooks.kit.assumptions import interest_in_words
from xlmort_workbooks.kit.book import Book
from xlmort_workbooks.kit.charts import Charts
from xlmort_workbooks.kit.data_sheets import DATA_TABS, data_sheets
from xlmort_workbooks.kit.excel_functions import (
    COUNT,
    FIND,
    IF,
    IFERROR,
    LEFT,
    MAX,
    MIN,
    ROUND,
    SUBSTITUTE,
    iso_date,
    percent,
    unless_blank,
)
from xlmort_workbooks.kit.formulas import Formula, Range
from xlmort_workbooks.kit.panels import Assumptions, Results
from xlmort_workbooks.kit.sources import Source
from xlmort_workbooks.templates.comparison import diagnostics
from xlmort_workbooks.templates.comparison.inputs import Start, Terms, write_inputs
from xlmort_workbooks.templates.comparison.price import Prices, price_sheet
from xlmort_workbooks.templates.comparison.ranking import (
    Criteria,
    backtest_sheet,
    criteria_sheet,
    heaviest,
)
from xlmort_workbooks.templates.comparison.slots import BLOCKS, RAW, SLOTS

TABS = {
    "AIC and BIC": "How well each model fits, and the warnings of each fit.",
    "Heat map": "The examined model's residuals by age and year.",
    "Cohorts and index": "Its residuals by year of birth, and the tests of its index.",
    "Backtest": "How each model would have projected the latest years.",
    "Averaged price": "The annuity under each model, and their average under each choice of weights.",
    "First year": "How the examined model's price moves with the first data year.",
    **DATA_TABS,
    BLOCKS: "The models as the formulas take them.",
}


def comparison_book(deaths: Source, exposures: Source, start: Start) -> Book:
    """Return the comparison workbook for these data."""
    book = Book("Model comparison", ["Summary", *TABS, RAW])
    summary = book.sheet("Summary", "answer", book.title, "", [30, 18, 19, 2, 18, 18, 21, 12, 52], 3)
    panel = Assumptions(book, summary, (SLOTS + 7, 4))
    terms = write_inputs(book, panel, data_sheets(book, deaths, exposures), start)
    population = _population(book)
    book.head(
        summary,
        "At "
        & iso_date(terms.when.date)
        & ": "
        & population
        & "; "
        & interest_in_words(book, terms.interest),
    )
    charts = Charts(book)
    criteria = criteria_sheet(book, terms)
    tested = backtest_sheet(book, charts, terms)
    prices = price_sheet(book, charts, panel, terms, criteria, tested)
    model = diagnostics.examined_model(book, panel, terms)
    diagnostics.heat_map_sheet(book, terms, model)
    diagnostics.cohorts_sheet(book, charts, terms, model)
    annuities = diagnostics.first_year_sheet(book, charts, terms, model)

    results = Results(summary, "A4", "Results", book)
    _answer(book, results, terms, criteria, tested, prices)
    results.group("By first data year: " & model.label)
    for label, value in (("Lowest annuity", MIN(annuities)), ("Highest annuity", MAX(annuities))):
        results.add(label, IF(COUNT(annuities) > 0, value, LEFT_OUT), "for 1 a year", look.number(4))
    summary.note(f"A{results.row + 2}:C{results.row + 5}", criteria.verdict, look.PLAIN)
    book.contents(summary, max(results.row + 5, panel.row + 1), TABS)
    return book


def _population(book: Book) -> Formula:
    """Return the first sentence of the line that names the source of the deaths."""
    line = book.sheets["Deaths"].range("A4", 1, 1)
    first = SUBSTITUTE(IFERROR(LEFT(line, FIND(". ", line) - 1), line), "Source: ", "")
    return IF(line.equals(""), "the sheet Deaths", first)


def _answer(
    book: Book, panel: Results, terms: Terms, criteria: Criteria, tested: Range, prices: Prices
) -> None:
    value = look.number(4)

    def share(weight: Formula) -> Formula:
        return percent(ROUND(weight, 2)) & " of the weight"

    panel.group("The best model")
    for word, weights in (("BIC", criteria.bic_weights), ("AIC", criteria.aic_weights)):
        best = IF(criteria.comparable, heaviest(terms, weights), "not comparable")
        unit = IF(criteria.comparable, share(MAX(weights)), "use the backtest")
        panel.add(f"By {word}", best, unit, look.BOLD, f"best_by_{word.lower()}")
    panel.add("By the backtest", heaviest(terms, tested), share(MAX(tested)), look.BOLD, "best_by_backtest")

    panel.group("Annuity at age " & terms.age & ", by model")
    for slot, price, weight in zip(
        terms.slots.each, prices.by_model.each(), prices.weights.each(), strict=True
    ):
        panel.add(slot.label, price, unless_blank(weight, share(weight)), value)

    panel.group("Averaged with " & prices.weighting & " weights")
    panel.add("Best estimate", prices.best_estimate, "for 1 a year", value | look.BOLD, "best_estimate")
    panel.add(
        percent(terms.confidence) & " quantile", prices.quantile, "for 1 a year", value, "prudent_value"
    )
    # The median may lie a little below the best estimate, so only a quantile well above it is compared.
    quantile = IF(terms.confidence > 0.7, prices.quantile, "")
    book.in_order(("the best estimate", prices.best_estimate), ("the quantile", quantile))
    panel.add("Model risk", prices.model_risk, "of the variance", look.share(), "model_risk")
