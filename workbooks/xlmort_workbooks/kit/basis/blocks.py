"""Blocks under names that follow their size, and names that choose among them.

A call carries every cell of its ranges to Python. The room for a table's block is large, so formulas refer
to the part that is in use.
"""

from collections.abc import Callable

from xlmort_udfs.blocks import END
from xlmort_workbooks.kit import look
from xlmort_workbooks.kit.book import WORKINGS, Book
from xlmort_workbooks.kit.excel_functions import IFERROR, LEFT, MATCH
from xlmort_workbooks.kit.formulas import Formula, Range, applied, as_cells, as_formula, attempt, padded, when
from xlmort_workbooks.kit.sheet import Sheet

_TOP = 4


def block_sheet(book: Book, tab: str, about: str) -> Sheet:
    """Start a sheet of the workings for blocks."""
    return book.sheet(tab, "working", tab, about, [26, 30], frozen_rows=_TOP, pages=8)


def write_block(
    book: Book,
    sheet: Sheet,
    column: int,
    name: str,
    room: tuple[int, int],
    needed: Formula,
    make: Callable[[], Formula],
    may_fail: bool = False,
) -> tuple[Formula, Range]:
    """Write a block that is calculated only while it is `needed`. Return its name, and its room.

    One that `may_fail` holds the text "failed" in place of an error.
    """

    def block() -> Formula:
        return padded(make(), *room)

    sheet.worksheet.set_column(column, column, 26)
    sheet.worksheet.set_column(column + 1, column + room[1] - 1, 14)
    sheet.put((_TOP - 1, column), name, look.HEADING)
    area = sheet.put(
        (_TOP, column), when(needed, (lambda: IFERROR(attempt(block), "failed")) if may_fail else block)
    )
    # A condition is written for the first cell, and moves down with the rows.
    corner = Formula(area[0, 0].text.rpartition("!")[2].replace(f"${_TOP + 1}", str(_TOP + 1)), as_cells(""))
    sheet.highlight(area[:, :6], LEFT(corner, 1).equals("["), look.GROUP)
    return used_part(book, area, name), area


def used_part(book: Book, area: Range, name: str) -> Formula:
    """Define a name for the block at the start of an area. Without a whole block it is the first row."""
    rows = book.step(f"{name}: rows", IFERROR(MATCH(END, area[:, 0]), 1))
    filled = [at for at, cells in enumerate(area.cells.T, 1) if any(cell not in (None, "") for cell in cells)]
    upper = top_left(area, rows, area.cells.shape[1]).text
    widest = f'SUMPRODUCT(MAX(({upper}<>"")*(COLUMN({upper})-{area.column})))'
    width = Formula(f"MAX(IFERROR({widest},1),1)", as_cells(max(filled, default=1)), over_arrays=True)
    columns = book.step(f"{name}: columns", width)
    return book.sheets[WORKINGS].define(name, top_left(area, rows, columns))


def top_left(area: Range, rows: Range, columns: Range | int) -> Formula:
    """Return the first rows and columns of an area, for a name that follows their numbers."""
    width = as_formula(columns)
    text = f"{area[0, 0].text}:INDEX({area[:, :].text},{rows.text},{width.text})"
    return Formula(text, area.cells[: rows.value, : width.value])


def choose(book: Book, name: str, number: Formula, *options: Formula) -> Formula:
    """Define a name for one of several named ranges: that at `number`, counted from 1."""
    cell = book.step(f"{name}: {', '.join(option.text for option in options)}", number, f"{name}_number")
    chosen = applied("CHOOSE", (cell, *options), options[int(cell.value) - 1].cells)
    return book.sheets[WORKINGS].define(name, chosen)
