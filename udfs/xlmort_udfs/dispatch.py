"""The entry point behind every host: cell values in, rows of cells out."""

import pandas as pd

from xlmort import Basis, InputError, TooSlowError
from xlmort.core import work
from xlmort_udfs.blocks import read_block, write_block
from xlmort_udfs.cache import Cache, content_key
from xlmort_udfs.cells import Grid, Rows, as_grid, is_empty, table_rows, to_cell
from xlmort_udfs.declaration import CALCULATE, LEFT_OUT, Argument, Function, Reader
from xlmort_udfs.options import read_options
from xlmort_udfs.registry import find
from xlmort_udfs.spill import spill

FORMULA_SECONDS = 30.0

ARGUMENTS = Cache(capacity=2_000_000)
"""Ranges as the engine takes them, so that a block that 500 formulas use is parsed once."""
RESULTS = Cache(capacity=1_000_000)
_OVERHEAD = 50
"""What an entry costs beyond its cells, in cells."""


def call(name: str, *args: object) -> Rows:
    """Evaluate a spreadsheet function as a formula would.

    Ranges are lists of rows and blanks are None. Raises `xlmort.InputError` on bad input, and on work
    that would keep the spreadsheet waiting for more than about 30 seconds.
    """
    try:
        with work.time_limit(FORMULA_SECONDS):
            return call_unlimited(name, *args)
    except TooSlowError as error:
        remedy = "Ask for less, or select the cell and press Run long job on the xlmort tab."
        raise TooSlowError(f"{error} {remedy}") from None


def call_unlimited(name: str, *args: object) -> Rows:
    """Evaluate a spreadsheet function, however long it takes."""
    function = find(name)
    signature = function.signature
    if len(args) > len(signature):
        names = ", ".join(argument.name for argument in signature)
        raise InputError(f"{function.name} takes at most {len(signature)} arguments: {names}.")
    grids = [as_grid(value) for value in (*args, *[None] * (len(signature) - len(args)))]
    digests = [content_key(grid) for grid in grids]

    def evaluate() -> tuple[Rows, int]:
        rows = _evaluate(function, grids, digests)
        return rows, len(rows) * len(rows[0]) + _OVERHEAD

    return [row.copy() for row in RESULTS.get((function.name, *digests), evaluate)]


def _evaluate(function: Function, grids: list[Grid], digests: list[bytes]) -> Rows:
    given: dict[str, object] = {}
    ranges: dict[str, tuple[Grid, Reader]] = {}
    together = None
    by_name = dict(zip((argument.name for argument in function.signature), grids, strict=True))
    if "options" in by_name and not is_empty(by_name["options"]):
        key = function.name, digests[list(by_name).index("options")]
        single, several = ARGUMENTS.get(
            key, lambda: (read_options(by_name["options"], function.options), _OVERHEAD)
        )
        given = dict(single)
        ranges = {o.key: (several[o.key], o.read) for o in function.options if o.key in several}
    if not given.pop(CALCULATE.key, True):
        return [[LEFT_OUT]]
    selected = _selections(function, given, by_name)
    for argument, grid, digest in zip(function.signature, grids, digests, strict=True):
        if is_empty(grid):
            if not argument.optional:
                raise InputError(f"{argument.name} is missing or blank. It takes: {argument.help}")
        elif argument.name == "options":
            continue
        elif argument.spread == "no":
            given[argument.name] = _read_whole(argument, grid, digest, *selected.get(argument.name, ()))
        elif len(grid) == len(grid[0]) == 1:
            given[argument.name] = argument.read(grid[0][0], argument.name)
        else:
            ranges[argument.name] = grid, argument.read
            together = argument.name if argument.spread == "all" else together

    def run(varying: dict[str, object]) -> object:
        values = given | varying
        required = [values.pop(argument.name) for argument in function.arguments if not argument.optional]
        return function.run(*required, **values)

    return spill(run, ranges, together) if ranges else _rows(run({}))


def _selections(
    function: Function, given: dict[str, object], grids: dict[str, Grid]
) -> dict[str, tuple[object]]:
    """Take the options that select part of a range out of `given`, and return them by argument."""
    selected: dict[str, tuple[object]] = {}
    for option in function.options:
        if option.selects and option.key in given:
            if all(is_empty(grids[name]) for name in option.selects):
                wanted = " and ".join(option.selects)
                raise InputError(f"{option.key} has no effect without {wanted}. Give them, or leave it out.")
            selected |= dict.fromkeys(option.selects, (given.pop(option.key),))
    return selected


def _read_whole(argument: Argument, grid: Grid, digest: bytes, *selected: object) -> object:
    size = len(grid) * len(grid[0]) + _OVERHEAD
    # A block is one object under any argument's name, so what the engine remembers of it serves them all.
    role = "" if argument.read is read_block else argument.name
    return ARGUMENTS.get(
        (argument.read, role, digest, *selected),
        lambda: (argument.read(grid, argument.name, *selected), size),
    )


def _rows(result: object) -> Rows:
    if isinstance(result, Basis):
        return write_block(result)
    if isinstance(result, pd.DataFrame | pd.Series):
        return table_rows(result)
    if hasattr(result, "table"):
        return table_rows(result.table())
    return [[to_cell(value) for value in row] for row in as_grid(result)]
