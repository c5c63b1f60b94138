"""The Calc extension. It runs in LibreOffice's own Python and relays each call to a worker in ours.

A message is one line of JSON. In cells, "" is a blank and null is an error value. A block that fifty formulas
use is sent once: a large range goes as a hash of its content, and the worker asks for cells that it lacks.
"""

from __future__ import annotations

import contextlib
import hashlib
import json
import marshal
import os
import re
import struct
import subprocess
import threading
from pathlib import Path
from typing import Any

import uno  # type: ignore[import-not-found]
import unohelper  # type: ignore[import-not-found]
from com.sun.star.sheet import XFunctionAccess  # type: ignore[import-not-found]
from com.sun.star.uno import Exception as UnoException  # type: ignore[import-not-found]

SERVICE = "org.xlmort.Relay"
# Calc keeps an error as a NaN that carries its code, and 519 is #VALUE!.
VALUE_ERROR = struct.unpack("<d", struct.pack("<Q", 0x7FF8_0000_0000_0000 + 519))[0]
LONG_LIST, LARGE_TABLE = 200_000, 30_000
HASHED_RANGE = 300


class Call:
    """One formula's call: its document, and the cells that the worker knows only by their hash."""

    def __init__(self, document: Any) -> None:
        self.document = document
        self.hashed: dict[str, Any] = {}

    def packed(self, cells: Any) -> Any:
        """Return what stands for a value or some rows in a message."""
        is_grid = isinstance(cells, tuple) and cells and isinstance(cells[0], tuple)
        if not is_grid or len(cells) * len(cells[0]) < HASHED_RANGE:
            return "" if cells is None else cells
        # Version 2 gives equal bytes for equal cells, whether or not they are one object.
        key = hashlib.sha256(marshal.dumps(cells, 2)).hexdigest()
        self.hashed[key] = cells
        return {"hash": key}

    def argument(self, value: Any) -> Any:
        """Return what stands for an argument, which may be a range."""
        return self.packed(_cells(value.getCellRange()) if hasattr(value, "getCellRange") else value)

    def described(self, area: Any) -> list[Any]:
        """Return where a range is, and its cells."""
        at = area.RangeAddress
        return [area.Spreadsheet.Name, at.StartRow, at.StartColumn, self.packed(_cells(area))]

    def reply(self, question: str, about: list[Any]) -> Any:
        """Answer a question of the worker's."""
        if question == "cells":
            return self.hashed[about[0]]
        if question == "look_up":
            area = range_of(self.document, self.document.Sheets.getByName(about[0]), about[1])
            return None if area is None else self.described(area)
        return QUESTIONS[question](self.document, *about)


class Worker:
    """The process that evaluates. It ends when Calc does, because its input closes."""

    def __init__(self) -> None:
        self._process: Any = None
        self._lock = threading.RLock()

    def ask(self, request: dict[str, Any], call: Call) -> Any:
        """Return the worker's answer. Functions are pure, so a new worker can take a dead one's call."""
        with self._lock:
            try:
                return self._converse(request, call)
            except (OSError, ValueError):
                return self._converse(request, call)

    def _converse(self, message: Any, call: Call) -> Any:
        # Reading a cell may calculate it, and that call must not cut into this conversation.
        process, self._process = self._process or _start(), None
        try:
            while True:
                process.stdin.write(json.dumps(message).encode() + b"\n")
                process.stdin.flush()
                reply = json.loads(process.stdout.readline())
                if "answer" in reply:
                    break
                message = call.reply(reply["question"], reply["about"])
        except BaseException:
            _stop(process)
            raise
        if self._process:
            _stop(self._process)
        self._process = process
        return reply["answer"]


def _start() -> Any:
    command = json.loads(Path(__file__).with_name("worker.json").read_text(encoding="utf-8"))
    # LibreOffice points these at its own Python and libraries.
    foreign = ("PYTHONHOME", "PYTHONPATH", "LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH")
    return subprocess.Popen(
        command,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env={key: value for key, value in os.environ.items() if key not in foreign},
        cwd=Path(__file__).parent,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


def _stop(process: Any) -> None:
    process.kill()
    process.wait()


def _cells(area: Any) -> Any:
    """Return a range's values. A large range is read only as far as the sheet is in use."""
    at = area.RangeAddress
    height, width = at.EndRow - at.StartRow + 1, at.EndColumn - at.StartColumn + 1
    # A row or a column is cut later than a table, for a result may take its length.
    if height * width > (LONG_LIST if min(height, width) == 1 else LARGE_TABLE):
        cursor = area.Spreadsheet.createCursor()
        cursor.gotoEndOfUsedArea(False)
        end = cursor.RangeAddress
        right = max(0, min(width - 1, end.EndColumn - at.StartColumn))
        area = area.getCellRangeByPosition(0, 0, right, max(0, min(height - 1, end.EndRow - at.StartRow)))
    return area.getDataArray()


def range_of(document: Any, sheet: Any, reference: str) -> Any:
    """Return the range that an address or a defined name means, or None.

    Calc cannot tell the range of a name that is a formula. The two kinds that the templates use are
    followed here: ``CHOOSE(number;name;name)`` and ``first_cell:INDEX(range;rows;columns)``.
    """
    for names in (sheet.NamedRanges, document.NamedRanges):
        if names.hasByName(reference):
            defined = names.getByName(reference)
            area = defined.getReferredCells()
            return _range_of_formula(document, sheet, defined.Content) if area is None else area
    with contextlib.suppress(UnoException):
        return sheet.getCellRangeByName(reference)
    with contextlib.suppress(UnoException):
        return document.Sheets.getCellRangesByName(reference)[0]
    return None


def _range_of_formula(document: Any, sheet: Any, formula: str) -> Any:
    def number(reference: str) -> int:
        return int(range_of(document, sheet, reference).getDataArray()[0][0])

    # A part that is no range, or a cell that holds no fitting number, leaves the name without a range.
    with contextlib.suppress(
        AttributeError, LookupError, TypeError, ValueError, RecursionError, UnoException
    ):
        if found := re.fullmatch(r"CHOOSE\(([^()]+)\)", formula):
            chooser, *choices = map(str.strip, found[1].split(";"))
            return range_of(document, sheet, dict(enumerate(choices, 1))[number(chooser)])
        if found := re.fullmatch(r"(.+):INDEX\(\s*(\1:[^;]+);([^;]+);([^;]+)\)", formula):
            rows, columns = number(found[3].strip()), number(found[4].strip())
            return range_of(document, sheet, found[2]).getCellRangeByPosition(0, 0, columns - 1, rows - 1)
    return None


def _formula(document: Any, sheet_name: str, row: int, column: int) -> Any:
    return document.Sheets.getByName(sheet_name).getCellByPosition(column, row).getFormula()


def _error(document: Any, sheet_name: str, row: int, column: int) -> Any:
    return document.Sheets.getByName(sheet_name).getCellByPosition(column, row).getError()


def _work_out(document: Any, name: str, arguments: list[Any]) -> Any:
    grids = [
        tuple(tuple(float(c) if isinstance(c, bool) else c for c in row) for row in g) for g in arguments
    ]
    given = tuple(
        grid[0][0] if len(grid) == len(grid[0]) == 1 else uno.Any("[][]any", grid) for grid in grids
    )
    calculator = uno.getComponentContext().ServiceManager.createInstance("com.sun.star.sheet.FunctionAccess")
    try:
        return uno.invoke(calculator, "callFunction", (name, given))
    except UnoException:
        return None


QUESTIONS: dict[str, Any] = {"formula": _formula, "error": _error, "work_out": _work_out}
WORKER = Worker()


def _shown(rows: list[list[Any]] | None) -> Any:
    if rows is None:
        return VALUE_ERROR
    if len(rows) == len(rows[0]) == 1:
        return rows[0][0]
    width = len(rows[0])
    # Basic copies the rows cell by cell, and slowly.
    for row in rows:
        while row and row[-1] == "":
            row.pop()
    return (width, *map(tuple, rows))


class Relay(unohelper.Base, XFunctionAccess):  # type: ignore[misc]
    """The service that a workbook's wrappers call."""

    def __init__(self, context: Any) -> None:
        pass

    def callFunction(self, name: str, arguments: Any) -> Any:
        document, given = arguments
        call, explaining = Call(document), name == "XLMORT_WHY"
        try:
            if explaining and hasattr(given[0], "getCellRange"):
                return WORKER.ask({"why": call.described(given[0].getCellRange())}, call)
            return _shown(WORKER.ask({"function": name, "arguments": list(map(call.argument, given))}, call))
        except Exception as error:  # Anything that reached Basic would open its editor.
            reason = f"Calc cannot reach xlmort's Python ({error}). Run 'xlmort doctor' in a terminal."
            return reason if explaining else VALUE_ERROR


g_ImplementationHelper = unohelper.ImplementationHelper()
g_ImplementationHelper.addImplementation(Relay, SERVICE, (SERVICE,))
