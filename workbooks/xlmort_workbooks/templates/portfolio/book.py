"""The portfolio workbook: its tabs, and the summary that gives the answer."""

from xlmort_udfs.declaration import LEFT_OUT
from xlmort_workbooks.kit import look
from xlmort_workbooks.kit.assumptions import interest_in_words
from xlmort_workbooks.kit.basis import basis_tabs
from xlmort_workbooks.kit.book import Book
from xlmort_workbooks.kit.charts import Charts
from xlmort_workbooks.kit.excel_functions import (
    ABS,
    FIXED,
    IF,
    IFERROR,
    ISNUMBER,
    ROUND,
    SUM,
    VLOOKUP,
    iso_date,
    percent,
)
from xlmort_workbooks.kit.formulas import Formula, Operand, Range
from xlmort_workbooks.kit.panels import Assumptions, Results
from xlmort_workbooks.templates.portfolio import capital as sheets
from xlmort_workbooks.templates.portfolio.inputs import Start, Terms, write_inputs
from xlmort_workbooks.templates.portfolio.liability import cash_flows_chart, cash_flows_sheet, liability_sheet
from xlmort_workbooks.templates.portfolio.pasted import EIOPA, POLICIES

TABS = {
    POLICIES: "Paste your own model points here.",
    "Liability": "The best estimate by policy, and what was assumed in reading them.",
    "Cash flows": "The expected payments by year.",
    "Capital": "The standard shocks, the run-off quantile, the one-year value-at-risk, and ruin.",
    "Risk margin": "The capital of each future year, and its cost.",
    "Distribution": "The present value, from the trend alone and with the deaths' own randomness.",
    "Interest": "The curve in force, and room for a spot curve in two columns.",
    EIOPA: "Paste EIOPA's table of spot rates as it is published.",
    **basis_tabs("male"),
}

_MONEY = look.number()
_CHART_ROWS = 16
_ROUNDING = 1e-6


def portfolio_book(start: Start) -> Book:
    """Return the portfolio workbook."""
    book = Book("Annuity portfolio", ["Summary", *TABS])
    summary = book.sheet("Summary", "answer", book.title, "", [31, 16, 23, 2, 21, 20, 13, 14, 50], 3)
    panel = Assumptions(book, summary, "E4")
    terms = write_inputs(book, panel, start)
    day, rates = iso_date(terms.when.date), interest_in_words(book, terms.interest)
    # The status line shows one warning at a time, and this one changes the best estimate.
    mixed = IF(terms.other_sex, ", used for the other sex too", "")
    book.head(summary, "At " & day & ": " & terms.bases.title & mixed & "; " & rates)
    charts = Charts(book)
    results = Results(summary, "A4", "Results", book)

    valuation = liability_sheet(book, terms)
    flows = cash_flows_sheet(book, terms)
    margins = sheets.risk_margin_sheet(book, charts, terms)
    liability = _provisions(results, terms, valuation, margins)
    run_off = sheets.run_off_in_force(terms, valuation)
    correlation = sheets.correlation_in_force(book, panel, terms, run_off)
    capital = sheets.capital_sheet(book, terms, valuation, correlation, run_off)
    spread = sheets.distribution_sheet(book, charts, terms, correlation)
    shocked = _capital(results, terms, liability, capital, spread)

    _agree(book, "the best estimate", liability, "the present value of the cash flows", SUM(flows[:, 2]))
    _agree(book, "the best estimate", liability, "that on the sheet Capital", capital.table[1, 1])
    _agree(book, "the longevity shock", shocked, "the risk margin's first capital", margins[0, 1])
    # The median may lie a little below the best estimate, so only a quantile well above it is compared.
    quantile = IF(terms.risk.confidence > 0.7, capital.table[3, 1], "")
    book.in_order(("the best estimate", liability), ("the run-off quantile", quantile))

    row = results.row + 1
    remark = IFERROR(" " & VLOOKUP("note 1", valuation) & " The sheet Liability lists all such notes.", "")
    summary.note(f"A{row + 1}:C{row + 3}", terms.source & IF(terms.source.equals(""), "", ".") & remark)
    cash_flows_chart(charts, summary, f"A{row + 4}:C{row + 3 + _CHART_ROWS}", flows)
    end = max(panel.row, row + 3 + _CHART_ROWS)
    summary.print_to((end, len(summary.widths) - 1))
    book.contents(summary, end + 1, TABS)
    return book


def _provisions(panel: Results, terms: Terms, valuation: Range, margins: Range) -> Range:
    panel.group("Portfolio")
    rows = VLOOKUP("rows", valuation)
    panel.add(
        "Policies", VLOOKUP("policies", valuation), "in " & rows & IF(rows > 1, " rows", " row"), _MONEY
    )
    panel.add("Pensions", VLOOKUP("yearly amount", valuation), "money a year", _MONEY)
    panel.add("Duration", VLOOKUP("duration", valuation), "years", look.number(2), "mean_duration")
    panel.group("Provisions")
    best = panel.add(
        "Best estimate", VLOOKUP("liability", valuation), "money", _MONEY | look.BOLD, "liability"
    )
    for item in ("death benefits", "expenses"):
        value = IFERROR(VLOOKUP(f"value of {item}", valuation), 0)
        panel.add(f"of which {item}", value, "money", _MONEY | look.NOTE)
    unit = "regime " & terms.risk.regime
    margin = panel.add("Risk margin for longevity", SUM(margins[:, 4]), unit, _MONEY, "margin_for_longevity")
    panel.add("Best estimate and risk margin", best + margin, "money", _MONEY | look.BOLD, "provisions")
    return best


def _capital(panel: Results, terms: Terms, liability: Range, capital: sheets.Capital, spread: Range) -> Range:
    """Add the measures of capital, and return that of the longevity shock."""
    risk, slow, table = terms.risk, terms.slow, capital.table
    level = percent(risk.confidence)

    def add(label: Operand, amount: Formula, name: str = "", missing: str = LEFT_OUT) -> Range:
        share = IFERROR(percent(ROUND(amount / liability, 3)) & " of the best estimate", "")
        return panel.add(label, IF(amount.equals(""), missing, amount), share, _MONEY | look.BOLD, name)

    def error(amount: Formula, runs: Range, what: str, name: str = "") -> None:
        source = IF(runs > 0, "from " & FIXED(runs, 0) & f" {what}", "")
        panel.add("Its standard error", IF(runs > 0, amount, LEFT_OUT), source, _MONEY | look.NOTE, name)

    panel.group("Capital: standard formula")
    shocked = add("Longevity shock of " & percent(risk.shock), table[2, 2], "shock_capital")
    add("Mortality shock of " & percent(risk.mortality_shock), table[5, 2], "mortality_capital", "none")
    panel.group("Capital: the model's trend")
    add("Run-off, " & level, table[3, 2], "run_off_capital")
    add("One-year value-at-risk, " & level, table[4, 2], "one_year_capital")
    error(table[4, 4], slow.refits, "refits", "one_year_error")
    panel.group("Capital: trend and deaths")
    add("Run-off, " & level, IF(slow.scenarios > 0, spread[-1, 3] - liability, ""))
    error(spread[-1, 4], slow.scenarios, "scenarios")
    add("Against ruin, first-order basis", capital.against_ruin)
    return shocked


def _agree(book: Book, first: str, one: Formula, second: str, other: Formula) -> None:
    """Turn the status line red when two routes to one figure give different numbers."""
    apart = IF(ISNUMBER(one - other), ABS(one - other) > (ABS(one) + 1) * _ROUNDING, False)
    message = (
        f"The results contradict each other: {first} is not {second}. Check that no formula was changed."
    )
    book.require(f"{first.capitalize()} is {second}", IF(apart, message, ""))
