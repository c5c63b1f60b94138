"""One sex's way from the records to an adjusted basis: its counts, its comparisons and its block."""

from dataclasses import dataclass

from xlmort.data.records.count_table import RecordCounts
from xlmort_udfs.cells import table_rows
from xlmort_workbooks.kit import look
from xlmort_workbooks.kit.basis.blocks import top_left, used_part
from xlmort_workbooks.kit.basis.sheets import WIDEST
from xlmort_workbooks.kit.book import Book
from xlmort_workbooks.kit.excel_functions import COUNT, IF, LEFT, NOT, OR
from xlmort_workbooks.kit.formulas import Formula, Range, as_formula, padded_if
from xlmort_workbooks.kit.sheet import Column, Sheet
from xlmort_workbooks.templates.experience.inputs import Terms
from xlmort_workbooks.templates.experience.sources import BY_SEX, TOGETHER, WOMEN

ROWS = {"age": 24, "year": 52}
"""The room for a table of actual against expected, with its headings and its total."""

_COUNTS_ROOM, _BLOCK_ROOM = (4000, 6), (900, WIDEST)
_TABLE_WIDTH, _ITEMS, _WARNINGS = 8, 200, 20
_SIDE = _COUNTS_ROOM[1] + 1
_NOTE: look.Style = {"align": "fill"}
"""Keeps a long note within its cell. The sheet of results shows the same words in full."""


@dataclass(frozen=True)
class Adjustment:
    """One sex's cells, which are blank unless it is `studied`.

    `before` and `after` are ACTUAL_EXPECTED's tables by age and by year, and `info` the adjusted block's
    items.
    """

    sex: str
    title: Formula
    studied: Range
    reference: Formula
    adjusted: Formula
    block: Range
    before: dict[str, Range]
    after: dict[str, Range]
    info: Range
    warnings: Range
    workings: Sheet


def tab(sex: str, name: str) -> str:
    """Return a tab's name, such as Male adjusted."""
    return f"{sex.title()} {name}"


def adjust(book: Book, terms: Terms, sex: str, fixed: RecordCounts | None) -> Adjustment:
    """Write one sex's counts and block. `fixed` are its counts, for a workbook without the records."""
    lives, women = terms.lives, sex == "female"
    who = "Women" if women else "Men"
    chosen = OR(lives.equals(BY_SEX), lives.equals(WOMEN)) if women else NOT(lives.equals(WOMEN))
    studied = book.step(f"{who} are studied", chosen)
    reference = (terms.bases.women if women else terms.bases.men).basis

    about = "Deaths and exposures by age and year, and beside them the steps behind the sheet of results."
    name = tab(sex, "counts")
    sheet = book.sheet(name, "working", name, about, [8, 8, 13, 15, 18, 20, 3, *[13] * 24], pages=20)
    room = _counts(book, sheet, terms, sex, studied, fixed)
    book.check(f"{who}: the records", room)
    # Ten arguments carry the counts to Python, so they leave the blank rows behind.
    rows_used = book.step(f"{sex}_counts: rows", COUNT(room[:, 0]) + 1)
    # In Calc, XLMORT_WHY follows such a name only if both its sizes stand in cells.
    columns_used = book.step(f"{sex}_counts: columns", room.cells.shape[1])
    counts = sheet.define(f"{sex}_counts_used", top_left(room, rows_used, columns_used))
    fit = padded_if(studied, _BLOCK_ROOM, "EXPERIENCE_FIT", reference, counts, counts, terms.adjustment)
    area = _block_sheet(book, tab(sex, "adjusted"), fit)
    book.check(f"{who}: the adjustment", area)
    adjusted = used_part(book, area, f"{sex}_adjusted")

    before: dict[str, Range] = {}
    after: dict[str, Range] = {}
    top, styles = 3, [look.WHOLE, *[look.number(1)] * 3, *[look.share(1)] * 3, _NOTE]
    for by, rows in ROWS.items():
        options = book.options(f"{sex}_by_{by}_options", {**terms.window, "by": by, "level": terms.level})
        for tables, basis, heading, left in (
            (before, reference, f"By {by}, against the basis", _SIDE),
            (after, adjusted, f"By {by}, against the adjusted basis", _SIDE + _TABLE_WIDTH + 1),
        ):
            table = padded_if(
                studied, (rows, _TABLE_WIDTH), "ACTUAL_EXPECTED", basis, counts, counts, options
            )
            tables[by] = sheet.spill((top, left), heading, table, styles)
            book.check(f"{who}: {heading.lower()}", tables[by])
        top += rows + 2

    items = padded_if(studied, (_ITEMS, 2), "MODEL_INFO", adjusted)
    info = sheet.table((top, _SIDE), "The adjusted block", Column(["Item", "Value"], items, _NOTE))
    remarks = padded_if(studied, (_WARNINGS, 1), "MODEL_INFO", adjusted, "warnings")
    warnings = sheet.table((top, _SIDE + 3), "", Column("Warning", remarks, look.LEFT))
    title = as_formula(who) if women else IF(lives.equals(TOGETHER), "All lives", who)
    return Adjustment(sex, title, studied, reference, adjusted, area, before, after, info, warnings, sheet)


def _counts(
    book: Book, sheet: Sheet, terms: Terms, sex: str, studied: Range, fixed: RecordCounts | None
) -> Range:
    name, heading = f"{sex}_counts", "Deaths and exposures"
    if (counting := terms.counting) is None:
        rows = table_rows(fixed.table()) if fixed else [["not studied"]]
        sheet.put("A4", heading, look.HEADING)
        sheet.constants("A5", rows[:1], look.HEADER | look.RIGHT)
        if fixed:
            sheet.constants("A6", rows[1:], look.TYPED)
        return sheet.range("A5", len(rows), len(rows[0]), name)
    only = sex if sex == "female" else IF(terms.lives.equals(TOGETHER), "", sex)
    options = book.options(f"{sex}_count_options", {"sex": only, **counting.options})
    table = padded_if(
        studied, _COUNTS_ROOM, "RECORD_COUNTS", counting.records, counting.start, counting.end, options
    )
    # Styles of whole columns, so that the surplus rows take no room in the file.
    sheet.worksheet.set_column(2, 3, 15, sheet.format(look.number(2)))
    sheet.put("A4", heading, look.HEADING)
    plain = [[look.PLAIN] * _COUNTS_ROOM[1]] * (_COUNTS_ROOM[0] - 1)
    return sheet.styled("A5", table, [[look.HEADER | look.RIGHT] * _COUNTS_ROOM[1], *plain], name)


def _block_sheet(book: Book, name: str, block: Formula) -> Range:
    """Put a block alone at the top left of a sheet, so that the sheet can be copied or read whole."""
    sheet = book.sheet(name, "working", "", "", [30, 44], frozen_rows=3, pages=8)
    for row in (0, 3):
        sheet.worksheet.set_row(row, None)
    area = sheet.put("A1", block)
    # A condition is written for the first cell, and moves down with the rows.
    sheet.highlight(area[:, :6], LEFT(Formula("$A1", area[0, 0].cells), 1).equals("["), look.GROUP)
    return area
