"""The pricing workbook: its tabs, and the summary that gives the answer."""

from xlmort_workbooks.kit import look
from xlmort_workbooks.kit.assumptions import interest_in_words
from xlmort_workbooks.kit.basis import basis_tabs
from xlmort_workbooks.kit.book import Book
from xlmort_workbooks.kit.charts import Charts
from xlmort_workbooks.kit.data_sheets import DATA_TABS
from xlmort_workbooks.kit.excel_functions import AND, FIXED, IF, iso_date, percent
from xlmort_workbooks.kit.formulas import Range, udf
from xlmort_workbooks.kit.panels import Assumptions, Results
from xlmort_workbooks.templates.pricing import (
    cash_flows,
    first_order,
    model,
    quantiles,
    rate_card,
    ruin,
    sensitivities,
)
from xlmort_workbooks.templates.pricing.inputs import Start, Terms, write_inputs

TABS = {
    rate_card.TAB: "The pension that a premium buys, by age and sex.",
    cash_flows.TAB: "Each expected payment, and the price checked by hand.",
    sensitivities.TAB: "The price under other interest, mortality and models.",
    quantiles.TAB: "The contract's value and its quantiles, by age.",
    first_order.TAB: "The prudent life table and its premium.",
    ruin.TAB: "Capital by group size, and the chance of ruin.",
    model.TAB: "What the model chose, its parameters and its fan.",
    "Interest": DATA_TABS["Interest"],
    **basis_tabs(),
}

_VALUE, _MONEY = look.number(4), look.number()
_CHART_ROWS = 16


def pricing_book(start: Start) -> Book:
    """Return the pricing workbook."""
    book = Book("Annuity pricing", ["Summary", *TABS])
    summary = book.sheet("Summary", "answer", book.title, "", [31, 16, 23, 2, 21, 20, 13, 14, 50], 3)
    summary.worksheet.set_portrait()
    panel = Assumptions(book, summary, "E4")
    terms = write_inputs(book, panel, start)
    day = iso_date(terms.when.date)
    book.head(
        summary, "At " & day & ": " & terms.bases.title & "; " & interest_in_words(book, terms.interest)
    )
    charts = Charts(book)
    results = Results(summary, "A4", "Results", book)
    best, card = _price(book, charts, results, terms)
    cash_flows.cash_flows_sheet(book, charts, terms, best)
    sensitivities.sensitivities_sheet(book, terms, best)
    _trend_risk(book, charts, results, terms, best)
    _capital(book, charts, results, terms, best)
    model.model_sheet(book, charts, terms)
    card.chart(charts, summary, f"A{results.row + 2}:C{results.row + 1 + _CHART_ROWS}")
    book.contents(summary, max(panel.row, results.row + _CHART_ROWS + 1) + 1, TABS)
    return book


def _price(book: Book, charts: Charts, panel: Results, terms: Terms) -> tuple[Range, rate_card.RateCard]:
    lives, loadings, two_sexes = terms.lives, terms.loadings, terms.bases.two_sexes
    who = IF(two_sexes, IF(lives.is_female, "a woman", "a man"), "a life")
    spouse = IF(lives.priced.has_spouse, ", with a spouse aged " & lives.spouse_age, "")
    panel.group("Price for " & who & " aged " & lives.age & spouse)
    value = terms.value(lives.priced, lives.age, lives.spouse_age)
    best = panel.add("Best estimate", value, "for 1 a year", _VALUE | look.BOLD, "best_estimate")
    book.check("Best estimate", best)
    single = panel.add(
        "Single premium", best * terms.amount, "for the pension alone", _MONEY, "single_premium"
    )
    value = terms.expenses(lives.priced, lives.age, lives.spouse_age, best)
    expenses = panel.add("Yearly expenses", value, "their present value", _MONEY, "expense_value")
    gross = loadings.gross_premium(single, expenses)
    gross = panel.add(
        "Gross premium", gross, "with expenses and margins", _MONEY | look.BOLD, "gross_premium"
    )
    bought = "Pension that " & FIXED(loadings.budget, 0) & " buys"
    panel.add(bought, loadings.pension(best, expenses), "a year", _MONEY | look.BOLD, "pension_bought")
    book.in_order(("the single premium", single), ("the gross premium", gross))

    card = rate_card.rate_card_sheet(book, charts, terms)
    panel.group("Unisex, with " & percent(loadings.male_share) & " men")
    panel.add("Gross premium", card.unisex_premium, "for the pension", _MONEY, "unisex_premium")
    panel.add(
        bought, IF(two_sexes, card.unisex_pension, "needs both sexes"), "a year", _MONEY, "unisex_pension"
    )
    return best, card


def _trend_risk(book: Book, charts: Charts, panel: Results, terms: Terms, best: Range) -> None:
    lives, risk, study = terms.lives, terms.risk, terms.slow.quantiles
    level = percent(risk.confidence) & " quantile"
    method = {"known_until": risk.known_until, "method": risk.method, **study.option}
    options = terms.contract_with("quantile_options", **method)
    panel.group("If mortality improves faster")
    quantile = udf(
        "ANNUITY_QUANTILE",
        lives.model,
        lives.age,
        risk.confidence,
        terms.interest,
        options,
        *lives.spouse_at_risk,
    )
    high = panel.add(level, quantile, study.unit("for 1 a year"), _VALUE, "prudent_value")
    book.check("Quantile", high)
    panel.add("Margin for longevity", study.headline(high / best - 1), "of the best estimate", look.share(2))
    quantiles.quantiles_sheet(book, charts, terms, options)

    panel.group("The annuitant's cohort life expectancy")
    central = udf(
        "LIFE_EXPECTANCY",
        lives.priced.basis,
        lives.age,
        book.options("valuation_options", terms.life_options),
    )
    expectancy = panel.add("Best estimate", central, "years", look.number(2), "expectancy")
    options = book.options("expectancy_options", {**terms.life_options, **method})
    longer = udf("LE_QUANTILE", lives.model, lives.age, risk.confidence, options)
    longer = panel.add(level, longer, "years", look.number(2), "prudent_expectancy")
    # The median may lie a little below the best estimate, so only a quantile well above it is compared.
    in_the_tail = risk.confidence > 0.7
    book.in_order(("the best estimate", best), ("the quantile", IF(in_the_tail, high, "")))
    book.in_order(("life expectancy", expectancy), ("its quantile", IF(in_the_tail, longer, "")))


def _capital(book: Book, charts: Charts, panel: Results, terms: Terms, best: Range) -> None:
    size, study = terms.risk.group_size, terms.slow.first_order
    shown = study.headline
    prudent = first_order.first_order_sheet(book, charts, terms, best)
    panel.group("First-order basis")
    panel.add("Multiplier pi", prudent.pi, study.unit("times the death rates"), _VALUE)
    panel.add("Premium", prudent.premium, "for 1 a year", _VALUE | look.BOLD)
    single = panel.add("Single premium", shown(prudent.premium * terms.amount), "for the pension", _MONEY)

    capital, bound = ruin.ruin_sheet(book, charts, terms, best, prudent)
    panel.group("Capital against ruin, group of " & FIXED(size, 0))
    each = panel.add(
        "Per policy", shown(capital / size), "for 1 a year", _VALUE | look.BOLD, "capital_per_policy"
    )
    total = panel.add("In all, premiums included", shown(capital * terms.amount), "for the pensions", _MONEY)
    panel.add("Beyond the first-order premiums", shown(total - single * size), "for the pensions", _MONEY)
    panel.add("Probability of ruin, at most", bound, "stochastic mortality", look.share(2))
    book.in_order(
        ("the best estimate", best), ("the first-order premium", IF(prudent.pi < 1, prudent.premium, ""))
    )
    # A small group at a high tolerance, or with a long deferment, can need less than its premiums.
    is_prudent = AND(terms.risk.eps_solv < 0.1, size > 29)
    book.in_order(
        ("the first-order premium", prudent.premium), ("the capital per policy", IF(is_prudent, each, ""))
    )
