"""The blocks of one sex: its fit, its table, and the trend risk that a table borrows."""

from collections.abc import Callable
from dataclasses import dataclass

from xlmort_workbooks.kit import look
from xlmort_workbooks.kit.basis import fits
from xlmort_workbooks.kit.basis.blocks import block_sheet, choose, used_part, write_block
from xlmort_workbooks.kit.basis.sheets import WIDEST, Inputs
from xlmort_workbooks.kit.basis.tables import TableSettings
from xlmort_workbooks.kit.book import Book
from xlmort_workbooks.kit.excel_functions import (
    AND,
    CHOOSE,
    COUNT,
    COUNTA,
    FIND,
    IF,
    IFERROR,
    LEFT,
    MIN,
    NOT,
    OR,
    RIGHT,
    SUBSTITUTE,
    VALUE,
    VLOOKUP,
    percent,
)
from xlmort_workbooks.kit.formulas import Formula, Range, as_formula, attempt, padded, udf, when
from xlmort_workbooks.kit.sheet import Column

FITTED, TABLE, BLOCK = "fitted model", "table", "pasted block"

_TABLE_ROOM, _RISK_ROOM = (290, WIDEST), (700, WIDEST)
_ITEMS, _WARNINGS = 100, 30


@dataclass(frozen=True)
class Chosen:
    """What the inputs say of both sexes. `kind` is 1 for a fitted model, 2 for a table and 3 for a block.

    `needs_risk` says whether a figure is switched on that needs a random trend.
    """

    kind: Range
    needs_risk: Range
    fitter: fits.Fitter
    fit: Callable[[Formula, Formula], Formula]
    table: TableSettings
    wide_fit: bool


@dataclass(frozen=True)
class OneSex:
    """One sex's named blocks and its inputs.

    `basis` gives best estimates and `model` quantiles. `fit` is the model of the deaths, which is blank
    while it is not used. `source` and `method` describe the basis in words.
    """

    basis: Formula
    model: Formula
    fit: Formula
    fit_summary: Range
    warnings: Range
    inputs: Inputs
    uses_fit: Range
    borrows: Range
    youngest: Range
    last_year: Range
    source: Range
    method: Range


def one_sex(book: Book, chosen: Chosen, inputs: Inputs, men: tuple[OneSex, Range] | None = None) -> OneSex:
    """Write one sex's blocks. The women's take the `men`, and the cell that says if they have their own."""
    sex, kind = "female" if men else "male", chosen.kind
    own = men[1] if men else as_formula(True)
    who = "Women" if men else "Men"

    about = f"The model of the sheet {inputs.deaths.sheet}, and beside it the warnings of the basis in force."
    sheet = block_sheet(book, f"{sex.title()} model", about)
    has_data = COUNTA(inputs.deaths, inputs.exposures) > 0
    room = (fits.ROOM[0], WIDEST) if chosen.wide_fit else fits.ROOM
    fit, fit_area = write_block(
        book,
        sheet,
        0,
        f"{sex}_fit",
        room,
        AND(own, has_data, OR(kind.equals(1), chosen.needs_risk)),
        lambda: chosen.fit(inputs.deaths, inputs.exposures),
    )
    lender = choose(book, "female_lender", IF(has_data, 1, 2), fit, men[0].fit) if men else fit

    about = "The table with its percentage and scale, and to its right the same with borrowed trend risk."
    wide = block_sheet(book, f"{sex.title()} basis", about)
    on_table = book.step(f"{who}: the basis is a table", AND(own, kind.equals(2)))
    made = chosen.table.formula(book, inputs, bool(men), on_table)
    table, table_area = write_block(book, wide, 0, f"{sex}_table_basis", _TABLE_ROOM, on_table, made)
    pasted = used_part(book, inputs.block, f"{sex}_pasted")
    others = [men[0].basis] if men else []
    basis = choose(book, f"{sex}_basis", IF(own, kind, 4) if men else kind, fit, table, pasted, *others)

    table_at_risk = AND(on_table, chosen.needs_risk)
    # MORT_RISK refuses a block that has a random trend of its own.
    lacks_risk = when(
        AND(own, kind.equals(3), chosen.needs_risk),
        lambda: IFERROR(COUNT(attempt(lambda: udf("MORT_RISK", pasted, lender))), 0) > 0,
        table_at_risk,
    )
    borrows = book.step(f"{who}: trend risk is borrowed", lacks_risk)
    # Unlike the women's basis, this name does not lead to the men's, so an edit of theirs leaves it alone.
    borrower = choose(book, f"{sex}_borrower", IF(kind.equals(3), 2, 1), table, pasted)
    risk, risk_area = write_block(
        book,
        wide,
        WIDEST + 1,
        f"{sex}_with_risk",
        _RISK_ROOM,
        borrows,
        lambda: udf("MORT_RISK", borrower, lender),
    )
    number = IF(borrows, 2, 1)
    others = [men[0].model] if men else []
    model = choose(book, f"{sex}_model", IF(own, number, 3) if men else number, basis, risk, *others)

    uses_fit = book.step(f"{who}: the fit is used", AND(own, has_data, OR(kind.equals(1), borrows)))
    book.check(f"{who}: the fit", fit_area, while_=OR(kind.equals(1), table_at_risk))
    book.check(f"{who}: the table", table_area)
    if not men:
        message = f"A table borrows the trend risk of a fit. Paste data on the sheet {inputs.deaths.sheet}."
        book.require("There is a trend risk to borrow", IF(AND(table_at_risk, NOT(has_data)), message, ""))
    book.check(f"{who}: the borrowed risk", risk_area)

    side = room[1] + 1
    sheet.worksheet.set_column(side, side + 1, 24)
    sheet.worksheet.set_column(side + 3, side + 3, 120)
    items = when(uses_fit, lambda: padded(udf("MODEL_INFO", fit), _ITEMS, 2))
    summary = sheet.table(
        (2, side),
        "Settings and statistics",
        Column(["Item", "Value"], items, look.LEFT),
        name=f"{sex}_model_summary",
    )
    remarks = when(own, lambda: padded(udf("MODEL_INFO", model, "warnings"), _WARNINGS))
    warnings = sheet.table(
        (2, side + 3), "Warnings", Column("Warning", remarks, look.LEFT | {"shrink": True})
    )
    book.check(f"{who}: the basis", warnings)
    first = warnings[0, 0]
    more = IF(warnings[1, 0].equals(""), "", f" The sheet {sheet.name} lists more.")
    quiet = OR(first.equals("none"), first.equals(""))
    book.warn(
        f"{who}: the basis has no warnings", IF(quiet, "", ("Women: " & first if men else first) & more)
    )

    last_year = IFERROR(VALUE(RIGHT(VLOOKUP("years", summary), 4)), "")
    stated = when(
        kind.equals(2), "", lambda: IFERROR(VLOOKUP("ages", attempt(lambda: udf("MODEL_INFO", basis))), "0 ")
    )
    ages = book.step(f"{who}: ages of the block", stated)
    youngest = when(
        kind.equals(2), lambda: MIN(inputs.table[:, 0]), lambda: VALUE(LEFT(ages, FIND(" ", ages) - 1))
    )
    source = CHOOSE(
        kind, *(inputs.source(book, cells) for cells in (inputs.deaths, inputs.table, inputs.block))
    )
    scale = IF(
        COUNT(inputs.scale) > 1,
        SUBSTITUTE(inputs.source(book, inputs.scale), f", {sex}", ""),
        percent(MIN(inputs.scale)) & " a year",
    )
    improved = IF(COUNT(inputs.scale) > 0, " with " & scale, "")
    as_table = percent(chosen.table.percentages[bool(men)]) & improved
    method = CHOOSE(kind, chosen.fitter.choice, as_table, BLOCK)

    def step(label: str, value: Formula, his: str) -> Range:
        return book.step(f"{who}: {label}", IF(own, value, getattr(men[0], his)) if men else value)

    return OneSex(
        basis,
        model,
        fit,
        summary,
        warnings,
        inputs,
        uses_fit,
        borrows,
        step("youngest age", youngest, "youngest"),
        step("last year fitted", last_year, "last_year"),
        step("source", source, "source"),
        step("method", method, "method"),
    )
