"""A workbook: its tabs, the options that its formulas pass, its checks and its bytes."""

import datetime
import io
from collections.abc import Mapping, Sequence
from typing import Literal

import xlsxwriter

from xlmort import __version__
from xlmort_udfs.hosts.macros import add_wrappers
from xlmort_workbooks.kit import look, progress
from xlmort_workbooks.kit.formulas import Formula, Operand, Range
from xlmort_workbooks.kit.sheet import Column, Sheet
from xlmort_workbooks.kit.status import ALL_WELL, Checks

__all__ = ["ALL_WELL", "Book"]

Role = Literal["answer", "input", "result", "working"]

WORKINGS = "Workings"
# Excel recalculates on opening whatever an older engine saved, which without the add-in wipes the results.
_CALCULATION_ENGINE = 191029
_A4 = 9


class Book:
    """A template being written. `tabs` are its sheets in order; the workings follow them.

    A formula needs the values of its operands, so write inputs first and the summary's results last.
    `heading`, `headlines` and `notes` collect what the terminal shows.
    """

    def __init__(self, title: str, tabs: Sequence[str]) -> None:
        self.title = title
        self.heading = ""
        self.headlines: list[tuple[str, str, str]] = []
        self.notes: list[str] = []
        self.calculate_on_opening = False
        self._stream = io.BytesIO()
        self._workbook = xlsxwriter.Workbook(self._stream, {"in_memory": True})
        self.sheets: dict[str, Sheet] = {}
        for name in (*tabs, WORKINGS):
            self._tab(name)
        self._status_lines: list[Sheet] = []
        self._checks = Checks()
        self._options_row = 3
        about = "The options that the formulas pass, steps on the way, and the checks behind the status line."
        self.sheet(WORKINGS, "working", WORKINGS, about, [52, 30, 10, 3, 44, 10, 130], frozen_rows=2)

    def sheet(
        self,
        name: str,
        role: Role,
        title: str,
        about: str,
        widths: Sequence[float],
        frozen_rows: int = 5,
        pages: int = 1,
    ) -> Sheet:
        """Start a tab with its title in row 1 and `about` in row 2. One that is not among `tabs` comes last.

        An answer or a result has the status line in row 3. Tables start in row 4, with headers in row 5.
        It prints on one page in landscape, or on at most `pages` upright ones.
        """
        progress.report(f"Calculating the sheet {name}")
        sheet = self._tab(name)
        sheet.set_widths(widths)
        sheet.put("A1", title, look.TITLE)
        sheet.put("A2", about, look.NOTE)
        if role in ("answer", "result"):
            self._status_lines.append(sheet)
        page = sheet.worksheet
        page.set_row(0, 26)
        page.set_row(3, 24)
        page.set_tab_color(look.TABS[role])
        page.hide_gridlines(2)
        page.freeze_panes(frozen_rows, 0)
        if pages == 1:
            page.set_landscape()
        elif role == "result":
            # Only these repeat their headers in print: each such sheet makes Calc slower to open the file.
            page.repeat_rows(0, frozen_rows - 1)
        page.set_paper(_A4)
        page.fit_to_pages(1, pages)
        page.set_margins(0.5, 0.5, 0.5, 0.7)
        page.set_footer("&L&8&F: &A&R&8Page &P of &N")
        return sheet

    def head(self, sheet: Sheet, heading: Formula) -> None:
        """Write under a sheet's title what is valued: the date, the population, the basis and the curve."""
        self.heading = sheet.put("A2", heading, look.BOLD, "heading").value

    def contents(self, sheet: Sheet, row: int, tabs: Mapping[str, str]) -> None:
        """List tabs from a row down, each as a link beside what it is for."""
        sheet.put((row, 0), "Sheets", look.HEADING)
        for down, (tab, purpose) in enumerate(tabs.items(), row + 1):
            sheet.link((down, 0), tab, self.sheets[tab])
            sheet.put((down, 1), purpose, look.NOTE)

    def options(self, name: str, values: Mapping[str, Operand], text: Formula | None = None) -> Range:
        """Return a named range of keys beside their values, for the argument `options`.

        `text` adds a last row with further options, such as ``term=20; fractional=woolhouse``.
        """
        keys = Column("Option", [*values, *([text] if text else [])], look.LEFT)
        return self.working_table(name, keys, Column("Value", list(values.values())), name=name)

    def working_table(self, heading: str, *columns: Column, name: str = "") -> Range:
        """Write a table of up to three columns on the workings."""
        table = self.sheets[WORKINGS].table((self._options_row, 0), heading, *columns, name=name)
        self._options_row += len(table.cells) + 3
        return table

    def step(self, label: str, formula: Operand | None, name: str = "") -> Range:
        """Return a cell of the workings that holds a value on the way to a result."""
        if isinstance(formula, Formula) and formula.cells.size > 1:
            raise ValueError(f"The step {label} would fill more than its one cell.")
        workings, row = self.sheets[WORKINGS], self._options_row
        self._options_row += 1
        workings.put((row, 0), label, look.NOTE | {"shrink": True})
        return workings.put((row, 1), formula, look.RIGHT | {"shrink": True}, name)

    def check(self, label: str, result: Range, while_: Formula | None = None) -> None:
        """Have the status line explain an error in the first cell of a function's result.

        It shows the first fault, so check a result before those that depend on it. Errors anywhere else on
        a sheet of results are found without this, but are reported last.
        """
        self._checks.explain(label, result[0, 0], while_)

    def require(self, label: str, message: Formula) -> None:
        """Turn the status line red with `message`, unless that is blank."""
        self._checks.require(label, message)

    def in_order(self, *figures: tuple[str, Formula]) -> None:
        """Turn the status line red unless these named figures ascend, as a quantile follows the median."""
        self._checks.in_order(figures)

    def warn(self, label: str, message: Formula, *, last: bool = False) -> None:
        """Turn the status line amber with `message`, unless that is blank. `last` lets others come first."""
        (self._checks.last_warnings if last else self._checks.warnings).append((label, message))

    def finish(self) -> bytes:
        """Write the status lines and return the macro-enabled file. The same book gives the same bytes."""
        self.notes += self._checks.write(self.sheets[WORKINGS], self._status_lines)
        # A fixed date, for the time of writing would make equal workbooks differ.
        created = datetime.datetime(2000, 1, 1, tzinfo=datetime.UTC)
        self._workbook.set_properties(
            {"title": self.title, "comments": f"Made by xlmort {__version__}", "created": created}
        )
        self._workbook.set_calc_mode("auto", _CALCULATION_ENGINE)
        self._workbook.calc_on_load = self.calculate_on_opening
        self._workbook.close()
        return add_wrappers(self._stream.getvalue())

    def _tab(self, name: str) -> Sheet:
        if name not in self.sheets:
            self.sheets[name] = Sheet(self._workbook, name)
        return self.sheets[name]
