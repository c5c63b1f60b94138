"""The sheet of annuities that share longevity risk with the annuitant."""

from xlmort_workbooks.kit import look
from xlmort_workbooks.kit.book import Book
from xlmort_workbooks.kit.excel_functions import percent
from xlmort_workbooks.kit.formulas import Formula, Operand, Range
from xlmort_workbooks.kit.panels import Assumptions, between
from xlmort_workbooks.kit.sheet import Column
from xlmort_workbooks.kit.switches import Study
from xlmort_workbooks.templates.longevity.inputs import Terms

TAB = "Indexed annuities"

_VALUE = look.number(4)
_MEAN, _QUANTILE, _MARGIN = 1, 3, 4
"""Rows of INDEXED_RISK."""


def indexed_sheet(book: Book, panel: Assumptions, terms: Terms, study: Study) -> list[tuple[str, Range]]:
    """Add the designs to the panel and fill the tab. Return each design with the risk that is kept."""
    panel.group("Indexed and delayed annuities")
    note = "The least that is paid if people outlive the projection."
    floor = panel.add("index_floor", "Floor", 0.9, "of the payment", note, between(0, 1), look.share(0))
    note = "The most that is paid if they die sooner."
    cap = panel.add("index_cap", "Cap", 1.1, "of the payment", note, between(1, 10), look.share(0))
    note = "Until an advanced-life delayed annuity starts."
    delay = panel.add("delay", "Delay", 20, "years", note, between(1, 60, whole=True))
    note = "The most by which an indexed start moves either way."
    shift = panel.add("max_shift", "Largest shift", 5, "years", note, between(0, 20))
    limits = {"floor": floor, "cap": cap}
    designs: dict[str, dict[str, Operand]] = {
        "Immediate, amount indexed": {**limits},
        "Delayed, amount indexed": {"defer": delay, **limits},
        "Delayed, start indexed": {"defer": delay, "indexation": "start", "max_shift": shift},
    }

    about = "The payment, or its start, follows the cohort's survival against the projection."
    widths = [28, *[15] * 3, *[23] * 3]
    sheet = book.sheet(TAB, "result", "Indexed and delayed annuities", about, widths, frozen_rows=3)
    tables = []
    for at, (label, design) in enumerate(designs.items()):
        options = book.options(f"design_{at + 1}", {"year": terms.year, "sims": terms.paths, **design})
        arguments = terms.model, terms.age, terms.confidence, terms.interest, options
        risk = study.call((5, 7), "INDEXED_RISK", *arguments)
        error = _VALUE | look.NOTE
        styles = [look.LEFT, _VALUE, _VALUE, look.share(), error, error, look.share() | look.NOTE]
        tables.append(sheet.spill((11 + 7 * at, 0), label, risk, styles))
        sheet.worksheet.set_row(12 + 7 * at, 30)
        book.check(label, tables[-1])

    def figure(header: Formula | str, row: int, column: int, style: look.Style = _VALUE) -> Column:
        return Column(header, [table[row, column] for table in tables], look.RULED | style)

    level = percent(terms.confidence)
    sheet.worksheet.set_row(4, 30)
    overview = sheet.table(
        "A4",
        study.heading("1 a year, bought at " & terms.age & "; a delayed one starts at " & terms.age + delay),
        Column("Design", list(designs), look.RULED | look.LEFT),
        figure("Plain: mean", _MEAN, 1),
        figure("Plain: " & level & " quantile", _QUANTILE, 1),
        figure("Indexed: mean", _MEAN, 2),
        figure("Indexed: " & level & " quantile", _QUANTILE, 2),
        figure("Risk that the insurer keeps", _MARGIN, 3, look.share() | look.BOLD),
        figure("Its standard error", _MARGIN, 6, look.share() | look.NOTE),
        name="indexed_designs",
    )
    note = (
        "The margin is the quantile less the mean. The risk that the insurer keeps is the indexed annuity's "
        "margin divided by the plain annuity's. The rest has passed to the annuitants. The details follow."
    )
    sheet.note("A10:G11", note)
    return list(zip(designs, overview[:, 5].each(), strict=True))
