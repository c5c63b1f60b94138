"""One declaration for each function. The UDF, its VBA wrapper, its help and its tests follow from it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, Literal, TypeAlias

from xlmort.core.options import TypedOption
from xlmort.core.public import options_of
from xlmort_udfs import readers
from xlmort_udfs.cells import Rows
from xlmort_udfs.option_readers import reader_for, sheet_help

Reader: TypeAlias = Callable[..., Any]
"""Turns what a user gave into what the engine takes. It gets the argument's name for its errors."""
LEFT_OUT = "left out"


@dataclass(frozen=True)
class Argument:
    """An argument of a spreadsheet function. The engine gets it by position, or by name if `optional`.

    `spread` says what a range of several cells means. With ``no`` it is one input, such as a table: `read`
    gets the whole grid, and its result is cached by the grid's content. Otherwise `read` gets one cell at a
    time, and the result spills to the shape of the range. ``each`` runs the function once for each value.
    ``all`` runs it once with the list of values, and it returns as many numbers.

    In a formula, optional arguments follow `options`, so adding one leaves existing formulas as they are.
    """

    name: str
    help: str
    read: Reader
    spread: Literal["no", "each", "all"] = "no"
    optional: bool = False


@dataclass(frozen=True)
class Option:
    """A key of the `options` argument, passed to the engine as the keyword of the same name.

    `read` gets one cell or text. With `spread`, the option takes several values too, and the result has a
    column for each. An option such as `sex` picks part of a range instead: `selects` names those arguments,
    and their readers get its value as a third argument.
    """

    key: str
    help: str
    read: Reader
    spread: bool = False
    selects: tuple[str, ...] = ()


SEX = Option(
    "sex",
    "male, female or total, where deaths and exposures hold several.",
    readers.text,
    selects=("deaths", "exposures"),
)
"""The option of every function that takes deaths and exposures. In Python, `read_counts` chooses the sex."""
CALCULATE = Option(
    "calculate",
    f"no switches a slow figure off: the formula does no work, and shows '{LEFT_OUT}'. Default: yes.",
    readers.flag,
)
"""The option of every function that has options. Python has no need of it."""


def cell_options(options: Mapping[str, TypedOption]) -> tuple[Option, ...]:
    """Return those of the engine's options that a cell can hold."""
    return tuple(filter(None, map(_cell_option, options.values())))


@cache
def _cell_option(typed: TypedOption) -> Option | None:
    read = reader_for(typed)
    return None if read is None else Option(typed.key, sheet_help(typed), read, typed.option.several)


@dataclass(frozen=True)
class Sample:
    """A named range for examples: fixed `cells`, or the result of the function call in `formula`."""

    name: str
    cells: Callable[[], Rows] | None = None
    formula: tuple[object, ...] = ()


@dataclass(frozen=True)
class Function:
    """A spreadsheet function.

    `run` is the engine's function. It returns a number, text, a basis, a pandas table, a grid of
    cells, or an object with a ``table()``. `example` holds arguments that work: numbers, text and
    samples. Keep it quick, for the tests and the self-test workbook evaluate it in every host.

    The function has the options of `run` that fit in a cell and are not among its arguments. If `run` only
    adapts cells for public functions of the engine, list those in `adapts`, and any of their options that
    it does not pass on in `without`. List in `options` only what the engine lacks, or must be read otherwise.
    """

    name: str
    summary: str
    arguments: tuple[Argument, ...]
    run: Callable[..., object]
    example: tuple[object, ...]
    options: tuple[Option, ...] = ()
    category: str = "Valuation"
    adapts: tuple[Callable[..., object], ...] = ()
    without: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        names = {argument.name for argument in self.arguments}
        inherited = (
            option for engine in (self.run, *self.adapts) for option in cell_options(options_of(engine))
        )
        every = (*inherited, *([SEX] if {"deaths", "exposures"} <= names else []), *self.options)
        by_key = {option.key: option for option in every if option.key not in {*names, *self.without}}
        object.__setattr__(self, "options", (*by_key.values(), CALCULATE) if by_key else ())

    @cached_property
    def signature(self) -> tuple[Argument, ...]:
        """The arguments in the order of a formula, `options` among them."""
        required = [argument for argument in self.arguments if not argument.optional]
        optional = [argument for argument in self.arguments if argument.optional]
        return (*required, *([self._options_argument()] if self.options else []), *optional)

    def _options_argument(self) -> Argument:
        keys = ", ".join(option.key for option in self.options)
        text = f"Text such as key=value; key=value, or two columns. Keys: {keys}"
        if len(text) > 250:
            text = text[:245].rsplit(", ", 1)[0] + ", ..."
        return Argument("options", text, as_given, optional=True)


def as_given(given: object, name: str) -> object:
    """Leave a grid or a cell as it is, for the function to read."""
    return given
