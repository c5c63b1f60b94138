"""The sheet of a self-annuitising pool, beside the plain and the indexed annuity."""

from xlmort.core import limits
from xlmort_workbooks.kit import look
from xlmort_workbooks.kit.book import Book
from xlmort_workbooks.kit.charts import Axis, Band, Charts, Line
from xlmort_workbooks.kit.excel_functions import FIXED, IF, IFERROR, ROUND, percent
from xlmort_workbooks.kit.formulas import Formula, Operand, Range, padded_if
from xlmort_workbooks.kit.panels import Assumptions, given, one_of
from xlmort_workbooks.kit.sheet import Column, Sheet
from xlmort_workbooks.kit.switches import Study
from xlmort_workbooks.templates.longevity.inputs import Terms

TAB = "Pool"

_CONTRACTS = (
    ("Plain annuity", "the insurer", "the insurer"),
    ("Indexed annuity", "the member", "the insurer"),
    ("Pool", "the members", "the members"),
    ("Pool with revision", "the members", "the members"),
)
"""The rows of POOLED_ANNUITY's comparison, with who bears the trend and who the chance timing of deaths."""
_MEMBER_SPREAD, _MEMBER_LOW, _INSURER_SPREAD, _INSURER_HIGH = 1, 2, 4, 6
"""Its columns, for a low and a high probability."""
_DRAWN = 0.1
"""The chart ends when fewer than this share of the members are expected to be alive."""
_SHARE = look.RULED | look.share()


def pool_sheet(
    book: Book, charts: Charts, panel: Assumptions, terms: Terms, study: Study
) -> list[tuple[str, Range]]:
    """Add the pool's rule to the panel and fill the tab. Return each contract with its lowest payment."""
    panel.group("Pool")
    note = "For its fan. yes: the pool updates its basis each year."
    revision = panel.add("revision", "Basis is revised", "no", "choice", note, one_of("no", "yes"))
    about = (
        "Each member pays the price of 1 a year. A pool pays less when more members survive than expected."
    )
    widths = [20, 13, 14, *[17] * 4, 2, 7, 6, 10, *[8] * 5, 2, 10, 2, 20, *[17] * 6]
    sheet = book.sheet(TAB, "result", "Who bears the risk", about, widths, frozen_rows=3)
    sheet.worksheet.set_row(4, 42)
    lowest = _comparison(book, sheet, terms, study)
    _fan(book, charts, sheet, terms, study, revision)
    sheet.print_to("P46")
    return [(contract[0], cell) for contract, cell in zip(_CONTRACTS, lowest.each(), strict=True)][1:]


def _lower_tail(terms: Terms) -> Formula:
    """Return 1 less the confidence. Unrounded, 1 - 0.99 lies above 1% and would select the next path."""
    return ROUND(1 - terms.confidence, 10)


def _comparison(book: Book, sheet: Sheet, terms: Terms, study: Study) -> Range:
    """Write the four contracts side by side, and return the low quantiles of a member's payment."""
    tails = book.options("pool_tails", {"low": _lower_tail(terms), "high": terms.confidence})[:, 1]
    options = book.options(
        "sharing_options", {"year": terms.year, "sims": terms.paths, "output": "comparison"}
    )
    arguments = terms.model, terms.age, terms.lives, tails, terms.interest, options
    rows = study.call((1 + len(_CONTRACTS), 7), "POOLED_ANNUITY", *arguments)
    table = sheet.spill("T4", "As the function returns it", rows, [look.LEFT, *[look.share(2)] * 6])
    book.check("Who bears the risk", table)

    def figure(header: Formula | str, column: int, style: look.Style = _SHARE) -> Column:
        return Column(header, table[1:, column].each(), style)

    names, trend, deaths = zip(*_CONTRACTS, strict=True)
    low, high = (percent(level) & " quantile" for level in tails.each())
    shown = sheet.table(
        "A4",
        study.heading(FIXED(terms.lives, 0) & " lives aged " & terms.age),
        Column("Contract", names, look.RULED | look.LEFT),
        Column("The trend falls on", trend, look.RULED),
        Column("The timing of deaths falls on", deaths, look.RULED),
        figure("Member's payment: standard deviation", _MEMBER_SPREAD),
        figure("Member's payment: " & low, _MEMBER_LOW, _SHARE | look.BOLD),
        figure("Insurer's cost: standard deviation", _INSURER_SPREAD),
        figure("Insurer's cost: " & high, _INSURER_HIGH, _SHARE | look.BOLD),
        name="risk_sharing",
    )
    note = (
        "A member's payment is the lifetime mean of what a survivor gets, weighted by present value, "
        "against the 100% that was bought. The insurer's cost is the present value of all its payments, over "
        "the premiums. The indexed annuity here follows the population in full, with no floor or cap. With "
        "revision, the pool also updates its basis each year (Piggott, Valdez and Detzel, 2005)."
    )
    sheet.note("A11:G14", note)
    return shown[:, 4]


def _fan(book: Book, charts: Charts, sheet: Sheet, terms: Terms, study: Study, revision: Range) -> None:
    wanted: dict[str, Operand] = {
        "lowest": _lower_tail(terms),
        "low": 0.1,
        "median": 0.5,
        "high": 0.9,
        "highest": terms.confidence,
    }
    levels = book.options("pool_levels", wanted)[:, 1]
    options = book.options(
        "pool_options", {"year": terms.year, "sims": terms.paths, "revision": given(revision)}
    )
    arguments = terms.model, terms.age, terms.lives, levels, terms.interest, options
    rows = padded_if(study.on, (1 + limits.MAX_AGE, 8), "POOLED_ANNUITY", *arguments)
    styles = [look.WHOLE, look.WHOLE, look.number(1), *[look.share()] * len(wanted)]
    table = sheet.spill("I4", "A survivor's payment from the pool, by quantile", rows, styles, "pool_fan")
    book.check("The pool's payments", table)
    fan = table[1:, :]
    medians = IFERROR(IF(fan[:, 2] / terms.lives > _DRAWN, fan[:, 5], ""), "")
    drawn = sheet.table("R4", "", Column("Median in the chart", medians, look.share()))

    def band(low: int, high: int) -> Band:
        label = percent(levels[low, 0]) & " to " & percent(levels[high, 0])
        return Band(label, fan[:, 3 + low], fan[:, 3 + high])

    charts.add(
        sheet,
        "A15:G36",
        "The pool's payment, while a tenth of its members are alive",
        Axis("Age", step=5),
        Axis("Payment", "0%"),
        [Line("Median", fan[:, 1], drawn)],
        [band(0, 4), band(1, 3)],
    )
