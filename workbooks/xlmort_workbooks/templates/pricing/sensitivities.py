"""The sheet Sensitivities: the price under other interest, mortality, improvement and models."""

from collections.abc import Callable, Sequence
from functools import partial

from xlmort_udfs.declaration import LEFT_OUT
from xlmort_workbooks.basis_flags import FITS
from xlmort_workbooks.kit import look
from xlmort_workbooks.kit.basis import choose
from xlmort_workbooks.kit.basis.blocks import block_sheet, write_block
from xlmort_workbooks.kit.basis.fits import ROOM
from xlmort_workbooks.kit.book import Book
from xlmort_workbooks.kit.excel_functions import AND, IF, IFERROR, ISNUMBER, NOT, unless_blank
from xlmort_workbooks.kit.formulas import Formula, Range, attempt, udf, when
from xlmort_workbooks.kit.panels import Rule, between
from xlmort_workbooks.kit.sheet import Column, Sheet
from xlmort_workbooks.templates.pricing.inputs import Terms

TAB, OTHER_MODELS = "Sensitivities", "Other models"

_MODELS = [FITS[name].title for name in ("auto", "lee-carter", "improvement-rates")]
_CHANGE = {"num_format": "+0.00%;-0.00%;0.00%"}


def sensitivities_sheet(book: Book, terms: Terms, best: Range) -> None:
    """Fill the tab Sensitivities. `best` is the value of 1 a year that the others are compared with."""
    about = "The value of the benefits when one assumption changes, for both lives. Type over a yellow cell."
    sheet = book.sheet(TAB, "result", TAB, about, [30, 18, 16, 14, 2, 70], frozen_rows=3)
    lives, curve = terms.lives, terms.interest
    basis = lives.priced.basis
    sheet.table(
        "A4",
        "As on the summary",
        Column(
            "Basis",
            [IF(terms.bases.is_fitted, terms.bases.fitter.choice, "table or block")],
            look.RIGHT | {"shrink": True},
        ),
        Column("Value of 1 a year", [best], look.number(4) | look.BOLD),
        Column("Single premium", [best * terms.amount], look.number()),
    )
    curves = book.sheet(
        "Shifted curves", "working", "Shifted curves", "The curves of the sheet Sensitivities.", [14] * 5
    )

    def shifted(at: int, shift: Range) -> Formula:
        columns = (
            Column("Maturity", curve[:, 0]),
            Column("Spot rate", unless_blank(curve[:, 1], curve[:, 1] + shift), look.share(3)),
        )
        other = curves.table((3, 3 * at), f"shifted_curve_{at + 1}", *columns, name=f"shifted_curve_{at + 1}")
        return udf("ANNUITY", basis, lives.age, other, terms.contract, *lives.spouse)

    def with_option(
        key: str, name: str, value: Callable[[Range], Formula]
    ) -> Callable[[int, Range], Formula]:
        def priced(at: int, change: Range) -> Formula:
            options = terms.contract_with(f"{name}_{at + 1}_options", **{key: value(change)})
            return udf("ANNUITY", basis, lives.age, curve, options, *lives.spouse)

        return priced

    def table(
        row: int,
        name: str,
        header: str,
        changes: Sequence[float | str],
        rule: Rule,
        value: Callable[[int, Range], Formula],
        note: str,
    ) -> None:
        cells = sheet.table((row, 0), name.capitalize(), Column(header, changes, look.INPUT | _CHANGE))
        sheet.worksheet.data_validation(*cells.corners, rule)
        values = [value(at, cell) for at, cell in enumerate(cells.each())]
        _compared(
            sheet,
            terms,
            best,
            sheet.table((row, 1), "", Column("Value of 1 a year", values, look.number(4) | look.BOLD)),
        )
        sheet.range((cells.row, 0), len(changes), 4, f"sensitivity_to_{name}")
        sheet.note(f"F{cells.row + 1}:F{cells.row + len(changes)}", note)

    table(
        7,
        "interest",
        "Shift of every spot rate",
        (-0.01, 0.01),
        between(-0.1, 0.1),
        shifted,
        "In percentage points, at all maturities.",
    )
    level = with_option("pi", "mortality", lambda change: 1 + change)
    table(
        12,
        "mortality",
        "Change in all death rates",
        (-0.1, 0.1),
        between(-0.9, 0.9),
        level,
        "At every age and in every year.",
    )
    faster = with_option("extra_improvement", "improvement", lambda change: change)
    note = "Added to the basis's own yearly improvement, from the valuation date on."
    table(17, "improvement", "Extra improvement a year", (-0.005, 0.005), between(-0.05, 0.05), faster, note)
    note = "Each is fitted to the same data, with the settings on the summary. A table leaves them out."
    table(22, "model", "Model", _MODELS, terms.bases.fitter.rule(), _other_models(book, terms, best), note)


def _compared(sheet: Sheet, terms: Terms, best: Range, values: Range) -> None:
    sheet.table(
        (values.row - 2, 2),
        "",
        Column(
            "Single premium", [IF(ISNUMBER(v), v * terms.amount, "") for v in values.each()], look.number()
        ),
        Column("Change", [IF(ISNUMBER(v), v / best - 1, "") for v in values.each()], _CHANGE),
    )


def _other_models(book: Book, terms: Terms, best: Range) -> Callable[[int, Range], Formula]:
    """Return what fits the model that a cell names to the lives' data, and values the contract on it.

    The model on the summary is not fitted again: its value is `best`.
    """
    sheet = block_sheet(
        book, OTHER_MODELS, "The models of the sheet Sensitivities, for the annuitant and the spouse."
    )
    bases, lives = terms.bases, terms.lives
    men, women = bases.men.inputs, bases.women.inputs

    def data(who: str, is_female: Range) -> tuple[Formula, Formula]:
        number = IF(AND(bases.two_sexes, is_female), 2, 1)
        return (
            choose(book, f"{who}_data_deaths", number, men.deaths, women.deaths),
            choose(book, f"{who}_data_exposures", number, men.exposures, women.exposures),
        )

    own, spouses = data("annuitant", lives.is_female), data("spouse", lives.spouse_is_female)
    same_sex = lives.is_female.equals(lives.spouse_is_female)
    apart = book.step(
        "The spouse has other data",
        AND(bases.is_fitted, lives.priced.has_spouse, bases.two_sexes, NOT(same_sex)),
    )

    def priced(at: int, choice: Range) -> Formula:
        name, fit = f"other_model_{at + 1}", bases.fitter.formula(book, choice, f"Other model {at + 1}")
        column = 2 * at * (ROOM[1] + 1)
        is_other = NOT(choice.equals(bases.fitter.choice))
        needed = AND(bases.is_fitted, is_other)
        first, _ = write_block(book, sheet, column, name, ROOM, needed, lambda: fit(*own), may_fail=True)
        second, _ = write_block(
            book,
            sheet,
            column + ROOM[1] + 1,
            f"{name}_spouse",
            ROOM,
            AND(apart, is_other),
            lambda: fit(*spouses),
            may_fail=True,
        )

        def value() -> Formula:
            return udf("ANNUITY", first, lives.age, terms.interest, terms.contract, lives.spouse_age, second)

        fitted = partial(when, is_other, lambda: IFERROR(attempt(value), "cannot price it"), best)
        return when(bases.is_fitted, fitted, LEFT_OUT)

    return priced
