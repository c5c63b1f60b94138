"""What a workbook's user waits for in Calc: each assumption on the summary, edited in turn."""

import html
import math
import os
import re
import signal
import statistics
import sys
import time
import zipfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple
from unittest import mock

from benchmarks.inputs import ROOT
from benchmarks.report import Check, Row, duration
from xlmort_udfs.hosts.calc import extension
from xlmort_workbooks.templates import builders

_SECONDS = 1.5
_REPEATED = 4
"""So many of the slowest edits are timed three times."""
_SLOW_FIGURES = re.compile(r"with_(?!auto_fit).*|risk_tables|slow_figures|refits|scenarios")
"""The inputs that switch slow figures on. The target is for a workbook in which they are left alone."""
_PENSION = {"payment_frequency": "monthly", "spouse_share": 0.6, "guarantee": 5, "yearly_expense": 60}
_WORKER = "import statsmodels.gam.api; from xlmort_udfs.hosts import start; start.load('calc_worker').serve()"
"""The usual worker, but with statsmodels loaded: its import is a cold start, paid once."""
_VALIDATION = re.compile(r'<dataValidation type="(\w+)"[^>]*sqref="(\w+)[^>]*>(.*?)</dataValidation>')


class Edit(NamedTuple):
    """An input's defined name, and a new value for its first cell."""

    name: str
    value: float | str


def calc() -> Iterator[Row]:
    """Edit every assumption of each shipped workbook, and wait by the clock for the results."""
    for name in (name for name in builders() if name != "selftest"):
        yield slowest_edit(f"The slowest edit of the {name} workbook", ROOT / "workbooks" / f"{name}.xlsm")
    work = "The same for a monthly pension with a spouse, a guarantee and expenses"
    yield slowest_edit(work, ROOT / "workbooks" / "pricing.xlsm", _PENSION)


def slowest_edit(work: str, path: Path, start: Mapping[str, object] | None = None) -> Row:
    """Return the row of a workbook. Each edit is made to the file as it is, or with the inputs in `start`."""
    try:
        import pytest

        from tests.calc import calc as office
    except ImportError:
        return Row(work, "needs the extra `test`", target=f"{_SECONDS} s")
    try:
        with mock.patch.object(extension, "worker_command", lambda: [sys.executable, "-c", _WORKER]):
            book = office().open(path)
    except (pytest.skip.Exception, pytest.fail.Exception) as missing:
        return Row(work, str(missing), target=f"{_SECONDS} s")

    def afresh() -> None:
        """Replace the worker, which remembers results, by one that knows only the workbook as it stands."""
        for process, command in office().processes().items():
            if "calc_worker" in command:
                os.kill(process, signal.SIGKILL)
        book.recalculate()

    with book:
        for name, value in (start or {}).items():
            book.set(name, value)
        afresh()
        before = _figures(book)
        times = {edit: [_time(book, edit)] for edit in _edits(book, path)}
        typical = statistics.median(seconds for [seconds] in times.values())
        slowest = sorted(times, key=times.__getitem__)[-_REPEATED:]
        for _ in range(2):
            afresh()
            for edit in slowest:
                times[edit].append(_time(book, edit))
        check = Check.of("after undoing them", _figures(book), before, 1e-12)
    seconds, edit = max((statistics.median(times[edit]), edit.name) for edit in slowest)
    shown = f"{duration(seconds)} for `{edit}`; {duration(typical)} is the median of {len(times)}"
    return Row(work, shown, target=f"{_SECONDS} s", met=seconds <= _SECONDS, check=check)


def _time(book: Any, edit: Edit) -> float:
    """Return the seconds that an edit takes, and undo it."""
    kept = book.value(edit.name)
    start = time.perf_counter()
    book.set(edit.name, edit.value)
    # Calc may put off a formula until it is read. The status line reads every result.
    book.value("status")
    seconds = time.perf_counter() - start
    book.set(edit.name, kept)
    book.value("status")
    return seconds


def _edits(book: Any, path: Path) -> Iterator[Edit]:
    """Yield every other choice of each input that has a list, and a nearby number for the rest."""
    with zipfile.ZipFile(path) as parts:
        summary = parts.read("xl/worksheets/sheet1.xml").decode()
        workbook = parts.read("xl/workbook.xml").decode()
    cells = re.findall(r'name="(\w+)">Summary!\$([A-Z]+)\$(\d+)', workbook)
    names = {column + row: name for name, column, row in cells}
    for kind, cell, rule in _VALIDATION.findall(summary):
        name, bounds = names[cell], re.findall(r"<formula\d>(.*?)<", html.unescape(rule))
        if _SLOW_FIGURES.fullmatch(name):
            continue
        now = book.value(name)
        if name == "fit_years":
            yield Edit(name, "1980 to 2010")
        elif kind == "list":
            yield from (Edit(name, choice) for choice in bounds[0].strip('"').split(",") if choice != now)
        elif kind == "decimal":
            step = 1 if float(bounds[1]) > 10 else 0.001
            yield Edit(name, now + step if now + step <= float(bounds[1]) else now - step)
        else:
            in_force = book.value(f"{name}_in_force") if f"{name}_in_force" in names.values() else now
            if isinstance(in_force, float):
                yield Edit(name, in_force - (365 if kind == "date" else 1))


def _figures(book: Any) -> float:
    return math.fsum(cell for [cell] in book.rows("Summary!B6:B40") if isinstance(cell, float))


ROWS = (calc,)
