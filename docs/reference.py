"""Write the function reference from the declarations: ``python -m docs.reference``."""

from collections import Counter
from collections.abc import Iterable
from pathlib import Path

import xlmort
from xlmort_udfs import functions
from xlmort_udfs.declaration import Function
from xlmort_workbooks.ribbon.job_formulas import example_text
from xlmort_workbooks.ribbon.tab import by_category

PAGE = Path(__file__).with_name("functions.md")

_OFTEN = 4
"""An argument or an option that so many functions share is described once."""
_IN_PYTHON = {"MODEL_INFO": "Basis.info", "PORTFOLIO_VALUE": "value_portfolio"}
_INTRODUCTION = """\
# Function reference

`python -m docs.reference` writes this page from the functions' declarations. The formulas behind the
functions are in [methods and conventions](methods.md).

- Arguments in square brackets may be left out. In Calc, skip one with `""`, never with nothing.
- `options` is text such as `"ages=65-100; close=none"`, or a range of two columns: keys and values. A key
  with a blank value keeps its default. An unknown key is an error that lists the valid ones.
- The option `calculate=no` switches a slow formula off. Point it at a cell to make a switch.
- Where an argument takes a range of values the result spills: a column of ages and a row of probabilities
  give a table. Ranges of one shape pair up cell by cell.
- Bad input shows `#VALUE!`, and [`XLMORT_WHY`](#xlmort_why) gives the reason and the remedy.
- In Python, options and optional arguments are keywords, and bad input raises `xlmort.InputError`. There
  `read_counts` chooses the sex, and the functions of a portfolio's risk take the result of `value_portfolio`.
- The `sample_` names in the examples are ranges of the
  [self-test workbook](installing.md#confirm-it-with-the-self-test).
"""

Entry = tuple[str, str]
"""The name of an argument or the key of an option, and its help."""


def page() -> str:
    """Return the reference as Markdown."""
    declared, categories = functions().values(), by_category()
    arguments = _common([entry for function in declared for entry in _arguments(function)])
    options = _common([entry for function in declared for entry in _options(function)])
    contents = [
        (category, ", ".join(f"[`{f.name}`](#{f.name.lower()})" for f in members))
        for category, members in categories.items()
    ]
    parts = [
        _INTRODUCTION.rstrip(),
        _table(("Category", "Functions"), contents),
        "## Common arguments",
        "These hold wherever a function does not describe the argument itself.",
        _table(("Argument", "Meaning"), [(f"`{name}`", text) for name, text in arguments]),
        "## Common options",
        _table(("Option", "Meaning"), [(f"`{key}`", text) for key, text in options]),
    ]
    for category, members in categories.items():
        parts += [f"## {category}", *(_entry(function, arguments, options) for function in members)]
    return "\n\n".join(parts) + "\n"


def _arguments(function: Function) -> list[Entry]:
    return [(argument.name, argument.help) for argument in function.arguments]


def _options(function: Function) -> list[Entry]:
    return [(option.key, option.help) for option in function.options]


def _common(entries: list[Entry]) -> list[Entry]:
    """Return the meanings that enough functions share, and most of those that use the name."""
    uses = Counter(name for name, _ in entries)
    return sorted(entry for entry, n in Counter(entries).items() if n >= _OFTEN and 2 * n > uses[entry[0]])


def _entry(function: Function, arguments: list[Entry], options: list[Entry]) -> str:
    names = ", ".join(f"[{a.name}]" if a.optional else a.name for a in function.signature)
    rows = [(f"`{name}`", text) for name, text in _arguments(function) if (name, text) not in arguments]
    rows += [(f"`{key}=`", text) for key, text in _options(function) if (key, text) not in options]
    shared = ", ".join(f"`{key}`" for key, text in _options(function) if (key, text) in options)
    python = _IN_PYTHON.get(function.name, function.name.lower())
    parts = [
        f"### {function.name}",
        f"`{function.name}({names})`",
        function.summary,
        _table(("Argument or option", "Meaning"), rows) if rows else "",
        f"[Common options](#common-options): {shared}." if shared else "",
        f"Example: `={example_text(function)}`"
        + (f". In Python: `xlmort.{python}`." if python.partition(".")[0] in xlmort.__all__ else ""),
    ]
    return "\n\n".join(filter(None, parts))


def _table(headings: Entry, rows: Iterable[Entry]) -> str:
    lines = [headings, ("---", "---"), *rows]
    return "\n".join("| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |" for line in lines)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
