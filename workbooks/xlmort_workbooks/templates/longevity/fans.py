"""The sheets of the fan charts, and of the methods of quantiles side by side."""

from xlmort_workbooks.kit import look
from xlmort_workbooks.kit.book import Book
from xlmort_workbooks.kit.charts import YEAR, Axis, Band, Charts, Line
from xlmort_workbooks.kit.excel_functions import IF, INT, MAX, percent
from xlmort_workbooks.kit.formulas import Formula, Operand, Range, padded_if
from xlmort_workbooks.kit.panels import Assumptions, between
from xlmort_workbooks.kit.sheet import Column
from xlmort_workbooks.kit.switches import Study
from xlmort_workbooks.templates.longevity.inputs import Terms

TAB, METHODS = "Fans", "Quantile methods"

_PAST, _FARTHEST, _STEP = 20, 60, 5
_ROWS = 40
_INNER = 0.9
_MEASURES = (
    ("m", "Central death rate", Axis("Deaths a person-year", "0.000"), 5),
    ("period_le", "Period life expectancy", Axis("Years gained, on each year's rates", "0.0"), 2),
    ("cohort_le", "Cohort life expectancy", Axis("Years gained, with future improvement", "0.0"), 2),
)
"""Each measure with its title, its axis and its decimals."""


def fans_sheet(book: Book, charts: Charts, panel: Assumptions, terms: Terms, study: Study) -> None:
    """Add the fans' reach to the panel, and fill the tab Fans."""
    panel.group("Fans")
    note, rule = f"From the valuation year, in steps of {_STEP}.", between(_STEP, _FARTHEST, whole=True)
    horizon = panel.add("horizon", "Fans reach", 30, "years ahead", note, rule)
    about = "Mortality at the age on the summary, with its quantiles. The fans open where the data end."
    sheet = book.sheet(TAB, "result", "Fan charts", about, [7, *[10] * 5, 2] * 3, frozen_rows=3)
    wanted: dict[str, Operand] = {
        "lowest": 1 - terms.confidence,
        "low": round(1 - _INNER, 2),
        "high": _INNER,
        "highest": terms.confidence,
    }
    levels = book.options("fan_levels", wanted)[:, 1]

    def since(label: str, earliest: Formula) -> Formula:
        """Return a span whose steps meet the valuation year. A table may have no rates before that year."""
        steps = IF(terms.borrows, 0, MAX(INT((terms.year - earliest) / _STEP), 0))
        return book.step(label, terms.year - steps * _STEP) & " to " & terms.year + horizon

    whole = since("First year of the fans", MAX(terms.first_year, terms.last_year - _PAST))
    ahead = since("First year of the cohorts' fan", terms.last_year)
    sheet.put("A4", study.heading("At age " & terms.age), look.HEADING)
    for at, (measure, title, y, decimals) in enumerate(_MEASURES):
        years = ahead if measure == "cohort_le" else whole
        options = book.options(f"{measure}_options", {"measure": measure, "years": years, "step": _STEP})
        rows = padded_if(study.on, (_ROWS, 6), "FAN_TABLE", terms.model, terms.age, levels, options)
        styles = [look.WHOLE, look.number(decimals) | look.BOLD, *[look.number(decimals)] * 4]
        fan = sheet.spill((23, 7 * at), title, rows, styles, f"{measure}_fan")
        book.check(title, fan)
        first, final = ("AF", "HM", "OT")[at]
        line, origin = Line("Central", fan[1:, 0], fan[1:, 1]), None if measure == "m" else fan[1, 1]
        charts.add(sheet, f"{first}5:{final}22", title, YEAR, y, [line], _bands(fan, levels), origin=origin)
    sheet.print_to("T48")


def _bands(fan: Range, levels: Range) -> list[Band]:
    def band(low: int, high: int) -> Band:
        label = percent(levels[low, 0]) & " to " & percent(levels[high, 0])
        return Band(label, fan[1:, 2 + low], fan[1:, 2 + high])

    return [band(0, 3), band(1, 2)]


def methods_sheet(book: Book, terms: Terms, study: Study) -> None:
    """Fill the tab Quantile methods."""
    about = "Quantiles of cohort life expectancy and of the annuity, given future mortality, by four methods."
    sheet = book.sheet(METHODS, "result", METHODS, about, [16, 7, 9, *[11] * 4, 14, 2, *[11] * 3])
    wanted: dict[str, Operand] = {
        "lowest": 1 - terms.confidence,
        "low": 0.05,
        "median": 0.5,
        "high": 0.95,
        "highest": terms.confidence,
    }
    levels = book.options("method_levels", wanted)[:, 1]
    arguments = terms.model, terms.age, levels, terms.interest, terms.simulation
    compared = study.call((1 + 2 * len(wanted), 8), "QUANTILE_COMPARISON", *arguments)
    styles = [look.LEFT, look.WHOLE, look.share(2), look.number(4) | look.BOLD, *[look.number(4)] * 4]
    heading = study.heading("At age " & terms.age & " in " & terms.year)
    table = sheet.spill("A4", heading, compared, styles, "methods", {len(wanted): look.RULED})
    book.check(METHODS, table)
    gaps = study.shown((table[1:, 3:6] - table[1:, 6]) / table[1:, 7])
    headers = Column(["tight", "upper", "lower"], gaps, {"num_format": "+0.0;-0.0;0.0"})
    sheet.table("J4", "Less simulation, in standard errors", headers)
    notes = (
        "tight: the default. It needs no simulation, and should lie within about two standard errors of one.",
        "upper: a comonotonic bound. The shocks of all years move together, so its tails are too wide.",
        "lower: a comonotonic approximation by conditioning. Despite its name, its tails can be wide too.",
        "simulation: on the number of paths given on the summary, with its standard error.",
    )
    for row, note in enumerate(notes, table.row + len(table.cells) + 1):
        sheet.put((row, 0), note, look.NOTE)
