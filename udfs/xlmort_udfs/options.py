"""The `options` argument: text such as ``ages=65-100; close=none``, or keys beside their values."""

import re
from collections.abc import Collection, Iterator, Sequence

from xlmort import InputError
from xlmort.core import checks
from xlmort.core.values import is_blank
from xlmort_udfs.cells import CellError, Grid, trimmed
from xlmort_udfs.declaration import CALCULATE, Option


def read_options(grid: Grid, declared: Sequence[Option]) -> tuple[dict[str, object], dict[str, Grid]]:
    """Return the options with one value, and as a row of cells those with several.

    A key without a value is left at its default, so a template's cell can be cleared. With ``calculate=no``
    the other values are not read, for they may be figures that are left out too.
    """
    by_key = {option.key: option for option in declared}
    single: dict[str, object] = {}
    several: dict[str, Grid] = {}
    pairs = [
        (checks.choice("The option", re.sub(r"[\s-]+", "_", spelled.strip()), by_key), cells)
        for spelled, cells in _pairs(_keys_and_values(grid), by_key)
    ]
    for key, cells in sorted(pairs, key=lambda pair: pair[0] != CALCULATE.key):
        if key != CALCULATE.key and single.get(CALCULATE.key) is False:
            break
        values = [cell for cell in cells if not is_blank(cell)]
        if not values:
            continue
        if key in single or key in several:
            raise InputError(f"The option {key} is given twice. Keep one of them.")
        if by_key[key].spread and len(values := _listed(values, key)) > 1:
            several[key] = (tuple(values),)
        elif len(values) > 1:
            raise InputError(
                f"The option {key} has {len(values)} values. Select two columns: keys and values."
            )
        else:
            single[key] = by_key[key].read(values[0], key)
    return single, several


def _keys_and_values(grid: Grid) -> Grid:
    """Return the grid without blank margins, but with its column of values even if that is blank."""
    inner = trimmed(grid)
    return tuple((*row, None) for row in inner) if len(inner[0]) == 1 < len(grid[0]) else inner


def _pairs(grid: Grid, keys: Collection[str]) -> Iterator[tuple[str, Sequence[object]]]:
    for first, *rest in grid:
        if isinstance(first, CellError):
            raise InputError(f"options holds {first!r}. Mend that cell first.")
        if not rest or (isinstance(first, str) and "=" in first):
            for cell in (first, *rest):
                yield from _text_pairs(cell, keys)
        elif not is_blank(first):
            yield str(first), rest
        elif stray := [cell for cell in rest if not is_blank(cell)]:
            raise InputError(f"options has the value {stray[0]!r} without a key. Add its key to the left.")


def _text_pairs(cell: object, keys: Collection[str]) -> Iterator[tuple[str, Sequence[object]]]:
    # A comma parts options only before a key, for it is also a decimal mark and parts the items of a list.
    parting = rf"[;\n]|,(?=\s*(?:{'|'.join(keys).replace('_', '[ _-]')})\s*=)"
    for part in [] if is_blank(cell) else re.split(parting, str(cell), flags=re.IGNORECASE):
        key, equals, value = part.partition("=")
        if equals:
            yield key, [value.strip()]
        elif part.strip():
            raise InputError(f"options has '{part.strip()}' without a value. Write key=value; key=value.")


def _listed(values: list[object], key: str) -> list[object]:
    """Return the values that a span such as ``2020-2030`` stands for."""
    if (
        len(values) == 1
        and isinstance(values[0], str)
        and re.search(r"\d\s*(?:[^\d\s.,%eE]|\.\.)+\s*\d", values[0])
    ):
        first, last = checks.span(key, values[0])
        return list(range(first, last + 1))
    return values
