"""The sheet of hedges: what each instrument costs, and how much of the group's capital it frees."""

from collections.abc import Callable

from xlmort_workbooks.kit import look
from xlmort_workbooks.kit.book import Book
from xlmort_workbooks.kit.charts import Axis, Charts, Line
from xlmort_workbooks.kit.excel_functions import FIXED, MAX, VLOOKUP, percent
from xlmort_workbooks.kit.formulas import Formula, Operand, Range, padded_if
from xlmort_workbooks.kit.panels import Rule, between, given
from xlmort_workbooks.kit.sheet import Column, Sheet
from xlmort_workbooks.kit.switches import Study
from xlmort_workbooks.templates.longevity.inputs import Terms

TAB = "Hedges"

_INSTRUMENTS = (
    ("Indemnity swap", "indemnity_swap", "the share of the pensions that is covered"),
    ("Index swap", "index_swap", "a multiple of the pensions"),
    ("Survivor bond", "survivor_bond", "the coupon if the whole cohort were alive"),
    ("q-forwards", "q_forwards", "the amount on fixed less realised q, in all"),
    ("Assurances", "", "a multiple of the sums assured"),
)
"""Each instrument's title, its word in LONGEVITY_HEDGE, and what its notional is."""
_WITH_MATURITY = ("survivor_bond", "q_forwards")
_ROOM = 50, 4
_DETAILS = 10
"""The column in which the functions' own tables stand, one under the other."""
_MONEY = look.RULED | look.number()


def hedges_sheet(book: Book, charts: Charts, terms: Terms, study: Study) -> list[tuple[str, Range]]:
    """Fill the tab Hedges. Return each instrument with the share of the capital that it frees."""
    about = "Each instrument alone, against the risk of the whole run-off. Change the yellow cells below."
    sheet = book.sheet(TAB, "result", TAB, about, [17, 17, *[14] * 7, 2, 30, 20, 18, 80], frozen_rows=3)
    sheet.worksheet.set_row(4, 30)
    annuities, assurances = _books(sheet, terms)
    tables = []
    for at, ((title, word, _), deal) in enumerate(zip(_INSTRUMENTS, _deals(sheet), strict=True)):
        shared: dict[str, Operand] = {"year": terms.year, "prob": terms.confidence, "sims": terms.paths}
        options = book.options(f"{word or 'assurances'}_options", shared | deal)
        arguments = terms.model, annuities, word or assurances, terms.interest, options
        rows = padded_if(study.on, _ROOM, "LONGEVITY_HEDGE", *arguments)
        styles = [look.LEFT, look.number(4), look.number(4) | look.NOTE, look.NOTE | look.INDENT]
        tables.append(sheet.spill((3 + at * (_ROOM[0] + 2), _DETAILS), title, rows, styles))
        book.check(title, tables[-1])

    def column(header: str, figure: Callable[[Range], Formula], style: look.Style) -> Column:
        return Column(header, [study.shown(figure(table)) for table in tables], style)

    def item(header: str, name: str, style: look.Style = _MONEY, place: int = 2) -> Column:
        return column(header, lambda table: VLOOKUP(name, table, place), style)

    def freed(table: Range) -> Formula:
        return VLOOKUP("capital freed", table) / VLOOKUP("capital before", table)

    titles = [title for title, _, _ in _INSTRUMENTS]
    heading = FIXED(terms.lives, 0) & " lives aged " & terms.age & ", capital at " & percent(terms.confidence)
    shown = sheet.table(
        "A4",
        study.heading(heading),
        Column("Instrument", titles, look.RULED | look.LEFT),
        item("Notional", "notional", look.RULED | look.number(2)),
        item("Price", "price", _MONEY | look.BOLD),
        item("Capital before", "capital before"),
        item("Capital after", "capital after"),
        item("Capital freed", "capital freed", _MONEY | look.BOLD),
        item("Its standard error", "capital freed", _MONEY | look.NOTE, 3),
        column("Share of the capital freed", freed, look.RULED | look.share(0)),
        item("Share of the variance removed", "effectiveness", look.RULED | look.share(0)),
        name="hedges",
    )
    note = (
        "Capital is the quantile of the present value less its mean. The price is the hedge's expected cost. "
        "Without a quoted fee it follows a rule of thumb, with a Sharpe ratio of 0.25, not a market price. "
        "The index follows the annuitants' own basis unless a pasted block knows another population, so the "
        "index instruments look better here than they would be. The details stand to the right."
    )
    sheet.note("A12:I14", note)
    lines = [
        Line(label, shown[:, 0], shown[:, at], colour, markers=True, joined=False)
        for label, at, colour in (
            ("Capital before", 3, look.GREY),
            ("Capital after", 4, look.NAVY),
            ("Price", 2, look.ORANGE),
        )
    ]
    x, y = Axis("Instrument", names=True), Axis("Money", "#,##0")
    charts.add(
        sheet, "A28:I44", "Capital before and after each hedge, and its price", x, y, lines, direct=True
    )
    sheet.print_to("I44")
    return list(zip(titles, shown[:, 7].each(), strict=True))


def _input(sheet: Sheet, at: tuple[int, int], rule: Rule, style: look.Style) -> Formula:
    """Write an empty input, and return its value or a blank."""
    sheet.worksheet.data_validation(*at, *at, rule)
    return given(sheet.put(at, None, look.INPUT | style))


def _deals(sheet: Sheet) -> list[dict[str, Operand]]:
    """Write the inputs of each instrument, and return them as its options."""
    titles, words, meanings = zip(*_INSTRUMENTS, strict=True)
    blank = [None] * len(titles)
    table = sheet.table(
        "A15",
        "Terms. Blank: the notional that leaves the least variance, the rule of thumb, and 25 or 20 years",
        Column("Instrument", titles, look.RULED | look.LEFT),
        *(Column(header, blank, look.RULED) for header in ("Notional", "Quoted fee", "Maturity, years")),
        Column("The notional is", meanings, look.NOTE | look.INDENT),
        *(Column("", blank) for _ in range(2)),
    )
    sheet.named(table[:, 1:4], "hedge_terms")
    deals = []
    for row, word in enumerate(words, table.row):
        deal: dict[str, Operand] = {"notional": _input(sheet, (row, 1), between(0, 1e15), look.number(2))}
        if word:
            deal["fee"] = _input(sheet, (row, 2), between(0, 0.5), look.share(2))
        if word in _WITH_MATURITY:
            deal["maturity"] = _input(sheet, (row, 3), between(1, 60, whole=True), look.WHOLE)
        deals.append(deal)
    return deals


def _books(sheet: Sheet, terms: Terms) -> tuple[Range, Range]:
    """Write the annuities and the assurances as model points, and return both with their headings."""
    typed, whole = look.INPUT | look.number(), between(0, 1e12)
    annuities = sheet.table(
        "A23",
        "The annuities",
        Column("amount", [10_000], typed),
        Column("age", [terms.age], look.RULED),
        Column("count", [terms.lives], _MONEY),
    )
    younger = sheet.table("E23", "The whole-life assurances", Column("Years younger", [10], typed))
    assurances = sheet.table(
        "F23",
        "",
        Column("sum_assured", [100_000], typed),
        Column("count", [5_000], typed),
        Column("age", [MAX(terms.age - younger, terms.youngest)], look.RULED),
    )
    for cells, rule in ((annuities[0, 0], whole), (assurances[0, :2], whole), (younger, between(-50, 80))):
        sheet.worksheet.data_validation(*cells.corners, rule)
    return sheet.range("A24", 2, 3, "hedged_annuities"), sheet.range("F24", 2, 3, "assurances")
