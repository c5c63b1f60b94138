"""Evaluate a formula for Excel or Calc. A failure shows as an error, and XLMORT_WHY can give its reason."""

import hashlib
from collections import OrderedDict
from collections.abc import Sequence
from itertools import zip_longest

from xlmort import InputError
from xlmort.core import work
from xlmort.core.values import is_blank
from xlmort_udfs.cache import Cache, content_key
from xlmort_udfs.cells import Grid, Rows, as_grid, is_empty
from xlmort_udfs.dispatch import call, call_unlimited

KEPT_FAILURES = 5_000

_failures: OrderedDict[tuple[str, tuple[bytes, ...]], str] = OrderedDict()
_fingerprints = Cache(capacity=1_000)
"""A status line explains one failure many times, and each time meets the same large ranges."""


def answer(name: str, arguments: Sequence[object]) -> Rows | str:
    """Return a function's result, or the sentence that says why there is none."""
    given = list(arguments)
    while given and is_empty(as_grid(given[-1])):
        given.pop()
    try:
        return call(name, *given)
    except InputError as error:
        return str(error)
    except MemoryError:
        return f"{name} ran out of memory. Ask for less, or close other programs."
    except Exception as error:
        return (
            f"{name} failed through a fault in xlmort ({type(error).__name__}: {error}). "
            "Check the arguments, and report the fault with this workbook."
        )


def evaluate(name: str, arguments: Sequence[object]) -> Rows | None:
    """Return the result of a formula's call, or None if its cell must show an error."""
    result = answer(name, arguments)
    if not isinstance(result, str):
        return result
    key = name, tuple(_fingerprint(as_grid(argument)) for argument in arguments)
    _failures[key] = result
    _failures.move_to_end(key)
    if len(_failures) > KEPT_FAILURES:
        _failures.popitem(last=False)
    return None


def preview(name: str, arguments: Sequence[object], seconds: float) -> Rows | None:
    """Return a result that takes at most about `seconds`, or else None. No reason is kept."""
    try:
        with work.time_limit(seconds):
            return call_unlimited(name, *arguments)
    except Exception:  # The arguments are half typed. The real call, which follows, explains a failure.
        return None


def recall(name: str, arguments: Sequence[Grid | None]) -> set[str]:
    """Return the reasons why calls with these arguments failed. None stands for any argument."""
    fingerprints = [None if grid is None else _fingerprint(grid) for grid in arguments]
    blank = _fingerprint(((None,),))
    return {
        reason
        for (failed, had), reason in _failures.items()
        if failed == name and all(a in (None, b) for a, b in zip_longest(fingerprints, had, fillvalue=blank))
    }


def _fingerprint(grid: Grid) -> bytes:
    """Return a short key for cells, the same whether a host passed them or they were read from the sheet."""
    return _fingerprints.get(content_key(grid), lambda: (_hash_of_filled(grid), 1))


def _hash_of_filled(grid: Grid) -> bytes:
    filled = [
        (i, j, f"{cell:.15g}" if isinstance(cell, float | int) else cell if isinstance(cell, str) else None)
        for i, row in enumerate(grid)
        for j, cell in enumerate(row)
        if not is_blank(cell)
    ]
    return hashlib.sha256(ascii(filled).encode()).digest()[:16]
