"""The status line, and the checks behind it.

It is red for an error in any result and for results that contradict each other, amber for a warning, and
otherwise green.
"""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import accumulate, pairwise

from xlmort_udfs.hosts.macros import MACROS_OFF
from xlmort_workbooks.kit import look
from xlmort_workbooks.kit.excel_functions import (
    AND,
    COUNTIF,
    IF,
    IFERROR,
    ISERROR,
    ISNUMBER,
    LEFT,
    SUMPRODUCT,
    TODAY,
    VLOOKUP,
)
from xlmort_workbooks.kit.formulas import Formula, Range, applied, as_cells
from xlmort_workbooks.kit.sheet import Column, Sheet

ALL_WELL = "All checks pass."
_VALUES_COPY = (
    " To read without macros, open the copy ending in 'values.xlsx', which 'xlmort demo' and 'xlmort export' "
    "write."
)

_ERROR, _WARNING, _UNKNOWN = "Error", "Warning", "Unknown"
_SCREEN = 190
"""The characters that fit across a screen."""
_NARROW = 150
"""A status line of fewer characters across takes three lines of text, not two."""
_SPARE_ROWS, _SPARE_COLUMNS = 200, 20
"""How far past a sheet's own cells errors are looked for, so that a user's formulas are watched too."""
_ROUNDING = 1e-9
_LATER = "Its reason is given once the errors above are mended."

Fault = Callable[[Formula], Formula]
"""Makes a check's message, given whether no check above it has failed. Finding a reason is slow."""


class Checks:
    """Labels beside formulas that give a message, or a blank when all is well."""

    def __init__(self) -> None:
        self._faults: list[tuple[str, Fault]] = []
        self.warnings: list[tuple[str, Formula]] = []
        self.last_warnings: list[tuple[str, Formula]] = []
        self._contradictions: list[tuple[str, Fault]] = []

    def require(self, label: str, message: Formula) -> None:
        """Report a message as an error, unless it is blank."""
        self._faults.append((label, partial(_regardless, message)))

    def explain(self, label: str, cell: Range, while_: Formula | None = None) -> None:
        """Report the reason for an error in a cell: always, or only while a condition holds."""
        failed = AND(while_, ISERROR(cell)) if while_ else ISERROR(cell)
        self._faults.append((label, lambda is_first: IF(failed, _why(cell, is_first), "")))

    def in_order(self, figures: Sequence[tuple[str, Formula]]) -> None:
        """Report a figure that is below the one before it. One that is left out is not compared."""
        for (lower, low), (higher, high) in pairwise(figures):
            message = (
                f"The results contradict each other: {higher} is below {lower}. "
                "Check that no formula was changed, and that both value the same contract."
            )
            wrong = IF(AND(ISNUMBER(low), ISNUMBER(high)), low - high > _ROUNDING, False)
            label = f"{higher[0].upper()}{higher[1:]} is at least {lower}"
            self._contradictions.append((label, partial(_regardless, IF(wrong, message, ""))))

    def write(self, workings: Sheet, sheets: Sequence[Sheet]) -> list[str]:
        """List the checks on the workings, put the status line on `sheets`, and return the messages."""
        faults = [*self._faults, *map(_any_error, sheets), *self._contradictions]
        checks = [
            (label, fault(COUNTIF(workings.range("F5", 1 + above, 1), _ERROR).equals(0)), _ERROR)
            for above, (label, fault) in enumerate(faults)
        ]
        checks += [(label, IFERROR(m, ""), _WARNING) for label, m in (*self.warnings, *self.last_warnings)]
        labels, texts, kinds = zip(*checks, strict=True)
        workings.table("E4", "Checks", Column("Check", labels, look.LEFT | {"shrink": True}))
        messages = workings.table("G4", "", Column("Message", texts, look.LEFT | {"shrink": True})).each()
        # A check that cannot be worked out has not passed.
        words = [
            IFERROR(IF(m.equals(""), "OK", kind), _UNKNOWN) for m, kind in zip(messages, kinds, strict=True)
        ]
        outcomes = workings.table("F4", "", Column("Outcome", words, look.LEFT))
        fault, doubt = (VLOOKUP(kind, workings.range("F6", len(checks), 2)) for kind in (_ERROR, _WARNING))
        errors, unknowns, doubts = (COUNTIF(outcomes, word) for word in (_ERROR, _UNKNOWN, _WARNING))
        more = IF(doubts > 1, f" The sheet {workings.name} lists " & doubts - 1 & " more.", "")
        unknown = f"{_ERROR}: A check cannot be worked out. See the sheet {workings.name}."
        without_errors = IF(doubts > 0, f"{_WARNING}: " & doubt & more, ALL_WELL)
        verdict = IF(errors > 0, f"{_ERROR}: " & fault, IF(unknowns > 0, unknown, without_errors))
        # TODAY makes a spreadsheet try the functions whenever it opens the file.
        probe = applied("XLMORT_PAD", (TODAY, 1, 1), as_cells(1))
        # With macros on, XLMORT_WHY says by itself that the add-in is missing or cannot be reached.
        reason = IFERROR(applied("XLMORT_WHY", (1,), as_cells("")), MACROS_OFF)
        text = IF(ISERROR(probe), f"{_WARNING}: " & reason & _VALUES_COPY, verdict)
        for number, sheet in enumerate(sheets):
            line = _status_line(sheet, text, "" if number else "status")
            text = text if number else line
        return [cell.value for cell in messages if cell.value]


def _status_line(sheet: Sheet, text: Formula, name: str) -> Range:
    span = sum(reach <= _SCREEN for reach in accumulate(sheet.widths[: sheet.printed_columns]))
    lines = 3 if sum(sheet.widths[:span]) < _NARROW else 2
    # Green only by its condition, which Calc does not test while calculation is manual.
    line = sheet.paragraph("A3", text, span, look.INDENT | {"valign": "vcenter"}, lines, name)
    for word, style in ((_ERROR, look.BAD), (_WARNING, look.DOUBTFUL), (ALL_WELL, look.GOOD)):
        sheet.highlight(line[0, 0], LEFT(line[0, 0], len(word)).equals(word), style)
    return line


def _any_error(sheet: Sheet) -> tuple[str, Fault]:
    """Return the check for an error anywhere under a sheet's status line."""
    rows, columns = sheet.extent
    cells = sheet.range("A4", rows + _SPARE_ROWS, columns + _SPARE_COLUMNS)

    def message(is_first: Formula) -> Formula:
        words = f"The sheet {sheet.name} shows an error. " & _why(cells, is_first)
        return IF(SUMPRODUCT(ISERROR(cells) * 1) > 0, words, "")

    return f"No error on the sheet {sheet.name}", message


def _why(cells: Range, is_first: Formula) -> Formula:
    reason = IFERROR(applied("XLMORT_WHY", (cells,), as_cells("")), "xlmort's functions cannot run.")
    return IF(is_first, reason, _LATER)


def _regardless(message: Formula, is_first: Formula) -> Formula:
    return message
