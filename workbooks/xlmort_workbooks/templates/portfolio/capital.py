"""The sheets of the capital, the risk margin and the present value's distribution."""

from dataclasses import dataclass

from xlmort_udfs.declaration import LEFT_OUT
from xlmort_workbooks.kit import look
from xlmort_workbooks.kit.book import Book
from xlmort_workbooks.kit.charts import YEAR, Axis, Charts, Line
from xlmort_workbooks.kit.excel_functions import (
    AND,
    IF,
    IFERROR,
    ISERROR,
    ISNUMBER,
    NOT,
    OR,
    ROUND,
    VLOOKUP,
    percent,
)
from xlmort_workbooks.kit.formulas import Formula, Operand, Range, as_formula, attempt, padded, udf, when
from xlmort_workbooks.kit.panels import Assumptions, Results
from xlmort_workbooks.kit.sheet import Sheet
from xlmort_workbooks.kit.switches import NO, YES, Study
from xlmort_workbooks.templates.portfolio.inputs import FEW_ROWS, Terms
from xlmort_workbooks.templates.portfolio.liability import YEARS

_LEVELS = (0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99)
_MONEY = look.number()
_TRIAL_PATHS = 100


@dataclass(frozen=True)
class Capital:
    """The rows of CAPITAL_TABLE under its headings, and the total capital against ruin."""

    table: Range
    against_ruin: Range


def run_off_in_force(terms: Terms, valuation: Range) -> Study:
    """Tell whether the run-off quantile is calculated. `valuation` is the summary of the best estimate."""
    few = IFERROR(VLOOKUP("rows", valuation), 0) < FEW_ROWS + 1
    return terms.slow.run_off.study(AND(terms.bases.is_fitted, terms.bases.fitter.has_one_index, few))


def correlation_in_force(book: Book, panel: Assumptions, terms: Terms, run_off: Study) -> Range:
    """Return a cell with the correlation to pass on. It is blank at 1, and where all lives share one trend.

    The functions refuse a correlation that would have no effect, so a small trial tells whether it has one.
    """
    entered, needed = terms.risk.correlation, terms.slow.need_risk(run_off.on)
    trial: dict[str, Operand] = {"correlation": entered, "method": "simulation", "sims": _TRIAL_PATHS}
    men, women = terms.model
    options = book.options("correlation_options", {**terms.valuation, **trial})
    arguments = men, terms.policies, 0.5, terms.interest, options, women
    accepted = when(
        AND(needed, terms.bases.two_sexes, entered < 1),
        lambda: NOT(ISERROR(attempt(lambda: udf("PORTFOLIO_QUANTILE", *arguments)))),
        False,
    )
    passed = book.step("Correlation, where it has an effect", IF(accepted, entered, ""))
    usual = AND(terms.bases.two_sexes, entered.equals(1))
    shown = IF(ISNUMBER(passed), passed, IF(usual, 1, "one trend"))
    panel.in_force(entered, IF(needed, shown, "not used"), look.number(2))
    return passed


def capital_sheet(book: Book, terms: Terms, valuation: Range, correlation: Range, run_off: Study) -> Capital:
    """Fill the tab Capital. `valuation` is the summary of the best estimate."""
    about = "Capital on top of the best estimate, by each measure, and the capital against ruin."
    sheet = book.sheet("Capital", "result", "Capital", about, [32, 16, 22, 14, 14, 56], frozen_rows=3)
    sheet.worksheet.set_row(4, 30)
    risk, refits = terms.risk, terms.slow.refits
    refitted = refits > 0
    pays_on_death = IFERROR(VLOOKUP("value of death benefits", valuation), 0) > 0
    by_model = OR(run_off.on, refitted)
    measures: dict[str, Operand] = {
        "run_off": IF(run_off.on, YES, NO),
        "correlation": IF(by_model, correlation, ""),
        "shock": risk.shock,
        "shock_on": risk.shock_on,
        "mortality_shock": IF(pays_on_death, risk.mortality_shock, ""),
        "prob": IF(by_model, risk.confidence, ""),
        "sims": IF(refitted, refits, ""),
        "refit": IF(refitted, "tail", ""),
    }
    arguments = terms.arguments(terms.model, book.options("capital_options", {**terms.valuation, **measures}))
    fewest = ROUND(as_formula(2) / (1 - risk.confidence), 6)
    few = percent(risk.confidence) & " needs at least " & fewest & " refits. Enter more, or 0."
    book.require("Enough refits", IFERROR(IF(refitted, IF(fewest > refits, few, ""), ""), ""))
    formula = when(
        refitted,
        lambda: padded(udf("CAPITAL_TABLE", *arguments, *terms.data), 6, 6),
        lambda: padded(udf("CAPITAL_TABLE", *arguments), 6, 6),
    )
    figures = [_MONEY, _MONEY | look.BOLD, look.share(2), _MONEY | look.NOTE]
    table = sheet.spill(
        "A4", "Side by side", formula, [look.LEFT, *figures, look.NOTE | look.INDENT], "capital"
    )
    book.check("Capital", table)
    note = (
        "The shocks are the standard formula's. The run-off quantile covers the trend until the last "
        "payment: if it is left out, set Run-off quantile to yes on Summary. The one-year figure simulates "
        "next year's deaths, fits the models again and revalues "
        "(Richards, Currie and Ritchie, 2013): to get it, enter a number of One-year refits on Summary. "
        "Each figure stands alone: do not add them up."
    )
    sheet.note("A12:F14", note)
    return Capital(table, _against_ruin(book, sheet, terms, VLOOKUP("liability", valuation), correlation))


def _against_ruin(book: Book, sheet: Sheet, terms: Terms, liability: Formula, correlation: Range) -> Range:
    slow, wanted = terms.slow, terms.slow.ruin.on

    def if_wanted(name: str, *arguments: Operand) -> Formula:
        return when(wanted, lambda: udf(name, *arguments), LEFT_OUT)

    panel = Results(sheet, "A15", "Against ruin, on the first-order basis (Denuit and Frostig, 2008)")
    options = book.options("first_order_options", {**terms.valuation, "correlation": correlation})
    men, women = terms.model
    multiplier = if_wanted("PORTFOLIO_PI", men, terms.policies, slow.eps_mort, options, women)
    pi = panel.add("Multiplier pi", multiplier, "times the death rates", look.number(4), "prudent_pi")
    book.check("Multiplier", pi)
    prudent = book.options("prudent_options", {**terms.valuation, "pi": pi})
    value = if_wanted("PORTFOLIO_VALUE", *terms.arguments(terms.basis, prudent))
    panel.add("First-order liability", value, "money", _MONEY)
    arguments = terms.arguments(terms.model, slow.eps_mort, slow.eps_solv, prudent)
    needed = if_wanted("PORTFOLIO_RUIN_CAPITAL", *arguments)
    total = panel.add("Total capital", needed, "the liability included", _MONEY | look.BOLD, "ruin_total")
    book.check("Capital against ruin", total)
    beyond = panel.add("Beyond the best estimate", IF(wanted, total - liability, LEFT_OUT), "money", _MONEY)
    sheet.put((panel.row, 0), IF(wanted, "", "On Summary, set Capital against ruin to yes."), look.NOTE)
    return beyond


def risk_margin_sheet(book: Book, charts: Charts, terms: Terms) -> Range:
    """Fill the tab Risk margin, and return its table without the headings."""
    about = "The cost of holding the longevity shock's capital until the last payment. No other risk counts."
    sheet = book.sheet("Risk margin", "result", "Risk margin", about, [8, *[15] * 4, 2, 66], pages=2)
    risk = terms.risk
    rules = {"regime": risk.regime, "shock": risk.shock, "shock_on": risk.shock_on}
    options = book.options("margin_options", {**terms.valuation, **rules, "output": "table"})
    rows = padded(udf("RISK_MARGIN", *terms.arguments(terms.basis, options)), 1 + YEARS, 5)
    styles = [look.WHOLE, _MONEY, look.share(2), look.number(4), _MONEY | look.BOLD]
    table = sheet.spill("A4", "By year, under the regime " & risk.regime, rows, styles, "margin_by_year")
    book.check("Risk margin", table)
    line = Line("Capital", table[1:, 0], table[1:, 1])
    charts.add(sheet, "G6:G25", "Capital held in each year", YEAR, Axis("Money", "#,##0"), [line])
    sheet.print_to((table.row + YEARS // 2, 6))
    return table[1:, :]


def distribution_sheet(book: Book, charts: Charts, terms: Terms, correlation: Range) -> Range:
    """Fill the tab Distribution, and return its table, whose last row is at the confidence level."""
    about = "systematic: from the trend alone. total: with the randomness of each life's own death too."
    title = "Distribution of the present value"
    sheet = book.sheet("Distribution", "result", title, about, [19, *[16, 14] * 2, 2, 80])
    sheet.worksheet.set_row(4, 30)
    confidence, scenarios = terms.risk.confidence, terms.slow.scenarios
    wanted: list[Operand] = [1 - confidence, *_LEVELS, confidence]
    levels = book.options("levels", {f"level {n}": level for n, level in enumerate(wanted, 1)})[:, 1]
    simulation = {**terms.valuation, "correlation": correlation, "sims": scenarios}
    arguments = terms.arguments(terms.model, book.options("distribution_options", simulation))
    figures = when(
        scenarios > 0, lambda: udf("PORTFOLIO_DISTRIBUTION", *arguments, levels), shape=(3 + len(wanted), 5)
    )
    styles = [look.LEFT | look.share(2), *[_MONEY, _MONEY | look.NOTE] * 2]
    left_out = "Left out, to keep edits quick. On Summary, enter a number of Scenarios."
    heading = IF(scenarios > 0, "Moments and quantiles of " & scenarios & " scenarios", left_out)
    table = sheet.spill("A4", heading, figures, styles, "distribution", {2: look.RULED})
    book.check("Distribution", table)
    steps = table[4:-1, :]
    lines = [
        Line("Trend alone", steps[:, 1], steps[:, 0], look.ORANGE, markers=True),
        Line("Trend and deaths", steps[:, 3], steps[:, 0], markers=True),
    ]
    x, y = Axis("Present value", "#,##0", slanted=True), Axis("Cumulative probability", "0%", maximum=1)
    charts.add(sheet, "G6:G27", title, x, y, lines)
    return table
