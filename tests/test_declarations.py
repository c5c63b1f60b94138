"""Every declared function keeps the rules that the hosts rely on."""

import inspect
import re

import pytest

from xlmort import InputError
from xlmort.core.public import options_of
from xlmort_udfs import call, functions
from xlmort_udfs.examples import resolved

ONLY_IN_CELLS = {"PORTFOLIO_VALUE": {"output"}}
"""Options for which Python has the attributes of a result."""

each_function = pytest.mark.parametrize("function", functions().values(), ids=list(functions()))


@each_function
def test_example_gives_a_rectangle_of_plain_cells(function):
    rows = call(function.name, *resolved(function.example))
    assert len({len(row) for row in rows}) == 1
    assert {type(cell) for row in rows for cell in row} <= {float, int, str, bool}
    assert rows[0][0] != ""


@each_function
def test_help_fits_the_function_wizard(function):
    assert 0 < len(function.summary) <= 255
    assert all(0 < len(argument.help) <= 255 for argument in function.signature)
    assert len(",".join(argument.name for argument in function.signature)) < 250
    assert not re.fullmatch(r"[A-Z]{1,3}\d+", function.name)


@each_function
def test_every_option_and_optional_argument_is_a_python_keyword(function):
    parameters = [
        p for run in (function.run, *function.adapts) for p in inspect.signature(run).parameters.values()
    ]
    keywords = {parameter.name for parameter in parameters if parameter.kind is not parameter.VAR_KEYWORD}
    keys = [option.key for option in function.options]
    assert len(keys) == len(set(keys))
    only_in_cells = {"calculate", *ONLY_IN_CELLS.get(function.name, ())}
    assert {option.key for option in function.options if not option.selects} - only_in_cells <= keywords


@each_function
def test_calculate_switches_a_formula_off_whatever_its_other_arguments_hold(function):
    names = [argument.name for argument in function.signature]
    if "options" in names:
        at, given = names.index("options"), resolved(function.example)
        given += [None] * (len(names) - len(given))
        usual, own = call(function.name, *given), given[at] or ""
        assert call(function.name, *given[:at], f"{own}; calculate=yes", *given[at + 1 :]) == usual
        waiting = [[function.options[0].key, "left out"], ["calculate", "no"]]
        assert call(function.name, *[None] * at, waiting) == [["left out"]]


@each_function
def test_the_stated_defaults_are_the_true_ones(function):
    """Each default, spelled out, either changes nothing or is refused as having no effect on the example."""
    at = next((n for n, argument in enumerate(function.signature) if argument.name == "options"), None)
    given = resolved(function.example)
    given += [None] * (len(function.signature) - len(given))
    usual, own = call(function.name, *given), "" if at is None else given[at] or ""
    engine = {
        key: typed for run in (function.run, *function.adapts) for key, typed in options_of(run).items()
    }
    stated = {
        option.key: engine[option.key].option.default
        for option in function.options
        if option.key in engine
        and engine[option.key].option.default is not None
        and f"{option.key}=" not in own
    }
    while stated:
        given[at] = "; ".join([own, *(f"{key}={value}" for key, value in stated.items())])
        try:
            assert call(function.name, *given) == usual
            break
        except InputError as error:
            assert re.search("no effect|applies only|only with|needs|Leave (it )?out", str(error)), error
            named = [key for key in stated if re.search(rf"\b{key}\b", str(error))]
            assert named, error
            del stated[min(named, key=str(error).index)]
