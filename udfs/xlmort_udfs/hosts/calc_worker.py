"""The process behind the Calc extension: it answers the lines of JSON that `sources/relay.py` sends."""

import json
import os
import sys
from contextlib import suppress
from typing import IO, Any

from xlmort import InputError
from xlmort_udfs.cache import Cache
from xlmort_udfs.cells import CellError, Grid, as_grid
from xlmort_udfs.hosts.answers import evaluate
from xlmort_udfs.hosts.why.explain import Area, Cell, explain
from xlmort_udfs.hosts.why.formulas import Call
from xlmort_udfs.registry import find

ERRORS = {503: "#NUM!", 519: "#VALUE!", 524: "#REF!", 525: "#NAME?", 532: "#DIV/0!", 32767: "#N/A"}
"""What Calc shows for its error codes."""

_ERROR = CellError()
_BY_POSITION = {"CELL", "COLUMN", "INDIRECT", "OFFSET", "ROW"}
"""Functions that need to know where a range is, which its values do not tell."""


class Relay:
    """The worker's end of the pipe to Calc. It also answers XLMORT_WHY's questions, by asking Calc."""

    separators = ";|"

    def __init__(self, incoming: IO[bytes], outgoing: IO[bytes]) -> None:
        self._incoming, self._outgoing = incoming, outgoing
        self._ranges = Cache(capacity=1_000_000)

    def serve(self) -> None:
        """Answer requests until the input closes."""
        while line := self._incoming.readline():
            request = json.loads(line)
            if "why" in request:
                self._send({"answer": explain(self._area(request["why"]), self)})
            else:
                arguments = [self._cells(value) for value in request["arguments"]]
                self._send({"answer": _rows(request["function"], arguments)})

    def formula(self, cell: Cell) -> str:
        """Return a cell's formula."""
        return str(self._ask("formula", cell.sheet, cell.row, cell.column))

    def shown(self, cell: Cell) -> str:
        """Return the error that a cell shows."""
        code = self._ask("error", cell.sheet, cell.row, cell.column)
        return ERRORS.get(code, f"Err:{code}")

    def look_up(self, sheet: str, reference: str) -> Area | None:
        """Return the range that a reference or a name means."""
        return self._area(found) if (found := self._ask("look_up", sheet, reference)) else None

    def work_out(self, sheet: str, call: Call, arguments: list[Grid]) -> Grid | None:
        """Return what one of Calc's functions gives for these values."""
        if call.name in _BY_POSITION:
            return None
        if any(isinstance(cell, CellError) for grid in arguments for row in grid for cell in row):
            return None
        found = self._ask("work_out", call.name, arguments)
        return None if found is None else _grid(found)

    def _area(self, described: list[Any]) -> Area:
        sheet, row, column, values = described
        return Area(Cell(sheet, row, column), self._cells(values))

    def _cells(self, value: Any) -> Grid:
        """Return a value or a range. One that came as a hash is asked for only if it is not kept."""
        if not isinstance(value, dict):
            return _grid(value)

        def fetch() -> tuple[Grid, int]:
            grid = _grid(self._ask("cells", value["hash"]))
            return grid, len(grid) * len(grid[0])

        return self._ranges.get(value["hash"], fetch)

    def _ask(self, question: str, *about: object) -> Any:
        self._send({"question": question, "about": about})
        return json.loads(self._incoming.readline())

    def _send(self, message: dict[str, object]) -> None:
        self._outgoing.write(json.dumps(message).encode() + b"\n")
        self._outgoing.flush()


def _rows(name: str, given: list[Grid]) -> list[list[str | float]] | None:
    # An unknown name fails below, where its reason is kept.
    with suppress(InputError):
        for at, argument in enumerate(find(name).signature):
            # Calc sends 0 for an argument that is left empty between two others.
            if argument.name == "options" and given[at : at + 1] == [((0,),)]:
                given[at] = ((None,),)
    if (rows := evaluate(name, given)) is None:
        return None
    # Basic's True is -1 where a cell's is 1.
    return [[cell if isinstance(cell, str) else float(cell) for cell in row] for row in rows]


def _grid(value: Any) -> Grid:
    return tuple(
        tuple([None if cell == "" else _ERROR if cell is None or cell != cell else cell for cell in row])
        for row in as_grid(value)
    )


def serve() -> None:
    """Answer Calc on the standard streams until it closes them."""
    # A library that prints must not garble the answers.
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    Relay(sys.stdin.buffer, answers).serve()
