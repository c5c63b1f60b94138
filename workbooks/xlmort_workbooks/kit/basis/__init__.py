"""The choice of basis that templates share: a fitted model, a life table with a scale, or a pasted block.

Each sex has two named blocks. ``male_basis`` gives best estimates. ``male_model`` gives quantiles and
capital: it is the same block, unless that has no random trend and a figure that needs one is switched on.
Then it borrows the fitted model's. Where the women have no inputs of their own, their names lead to the
men's, which then stand for all lives.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from xlmort_workbooks.kit.basis.blocks import choose
from xlmort_workbooks.kit.basis.fits import NARROW_FITS, Fitter, fit_inputs
from xlmort_workbooks.kit.basis.one_sex import BLOCK, FITTED, TABLE, Chosen, OneSex, one_sex
from xlmort_workbooks.kit.basis.sheets import input_sheets, tab
from xlmort_workbooks.kit.basis.sources import Population, load_populations
from xlmort_workbooks.kit.basis.tables import TableSettings, table_inputs
from xlmort_workbooks.kit.book import Book
from xlmort_workbooks.kit.excel_functions import (
    AND,
    CHOOSE,
    COUNTA,
    IF,
    IFERROR,
    NOT,
    OR,
    SUBSTITUTE,
    VLOOKUP,
)
from xlmort_workbooks.kit.formulas import Formula, Operand, Range
from xlmort_workbooks.kit.panels import Assumptions, one_of
from xlmort_workbooks.kit.valuation_date import ValuationDate

__all__ = [
    "Bases",
    "BasisChoice",
    "OneSex",
    "Population",
    "bases_in_force",
    "basis_inputs",
    "basis_tabs",
    "choose",
    "load_populations",
]

OLDEST_DATA = 5
"""Data that end more than this many years before the valuation year get a warning."""


@dataclass(frozen=True)
class BasisChoice:
    """The input cells that choose the basis, and the populations that the workbook is made with."""

    populations: Sequence[Population]
    choice: Range
    fitter: Fitter
    table: TableSettings


@dataclass(frozen=True)
class Bases:
    """Both sexes' bases. `two_sexes` says whether the women have their own, and `title` is for headings."""

    men: OneSex
    women: OneSex
    two_sexes: Range
    is_fitted: Formula
    fitter: Fitter
    title: Range
    nothing: Range
    """A blank cell named ``nothing``, for an argument that is left out."""


def basis_tabs(prefix: str = "") -> dict[str, str]:
    """Return the tabs of inputs, with what each is for. `prefix` is as in `bases_in_force`."""
    return {
        tab(prefix, "deaths"): "Paste deaths by age and year: the men's, or those of all lives.",
        tab(prefix, "exposures"): "Paste the central exposures that go with them.",
        "Female deaths": "The women's deaths. Clear them to value everyone on one population.",
        "Female exposures": "The women's exposures.",
        tab(prefix, "table"): "Paste a published life table.",
        tab(prefix, "scale"): "Paste its improvement scale, or type one rate.",
        "Female table": "The women's table.",
        "Female scale": "The women's scale.",
        tab(prefix, "block"): "Paste any block, such as a basis adjusted to your experience.",
        "Female block": "The women's block.",
    }


def basis_inputs(book: Book, panel: Assumptions, populations: Sequence[Population]) -> BasisChoice:
    """Add the choice of basis to the panel."""
    first, second = _by_sex(populations)
    panel.group("Mortality")
    start = TABLE if first.table else BLOCK if first.block else FITTED
    note, rule = "From the sheets of deaths, of tables or of blocks.", one_of(FITTED, TABLE, BLOCK)
    choice = panel.add("basis_choice", "Basis", start, "choice", note, rule)
    known = OR(*(choice.equals(word) for word in (FITTED, TABLE, BLOCK)))
    book.require("Basis", IF(known, "", f"Basis must be {FITTED}, {TABLE} or {BLOCK}. Choose one."))
    fitter = fit_inputs(book, panel, first.fit)
    panel.group("If the basis is a table")
    settings = table_inputs(panel, first.settings, second.settings if second else None)
    return BasisChoice(populations, choice, fitter, settings)


def bases_in_force(
    book: Book,
    panel: Assumptions,
    inputs: BasisChoice,
    when: ValuationDate,
    needs_risk: Operand,
    prefix: str = "",
) -> Bases:
    """Fill the sheets of the basis, and calculate its blocks. A table borrows a trend while `needs_risk`.

    `prefix` is ``"male"`` to call the first sheets Male deaths and so on, in place of Deaths.
    """
    (first, second), choice, fitter = _by_sex(inputs.populations), inputs.choice, inputs.fitter
    kind = book.step(
        "Basis: fitted, table, pasted", IF(choice.equals(TABLE), 2, IF(choice.equals(BLOCK), 3, 1))
    )
    fit, at_risk = fitter.formula(book, fitter.choice, "Model"), book.step("Trend risk is needed", needs_risk)
    chosen = Chosen(kind, at_risk, fitter, fit, inputs.table, first.fit.fit not in NARROW_FITS)
    male, female = input_sheets(book, prefix, first), input_sheets(book, "female", second)
    held = [COUNTA(male.deaths), COUNTA(male.table), COUNTA(male.block)]
    sheets = CHOOSE(kind, male.deaths.sheet, male.table.sheet, male.block.sheet)
    empty = "Basis says " & choice & ", but the sheet " & sheets & " is empty. Paste one there."
    book.require("The basis is there", IF(CHOOSE(kind, *held) > 0, "", empty))
    own = CHOOSE(kind, COUNTA(female.deaths, female.exposures), COUNTA(female.table), COUNTA(female.block))
    two_sexes = book.step("Women have their own basis", own > 0, "two_sexes")
    men = one_sex(book, chosen, male)
    women = one_sex(book, chosen, female, (men, two_sexes))

    for cell, item in ((fitter.ages, "ages"), (fitter.years, "years")):
        his, hers = (IFERROR(VLOOKUP(item, sex.fit_summary), "not used") for sex in (men, women))
        same = OR(his.equals(hers), hers.equals("not used"))
        panel.in_force(cell, IF(same, his, his & ", " & hers), {"shrink": True})
    _warn_of_the_data(book, men, women, two_sexes, when)
    is_fitted = kind.equals(1)
    alike = SUBSTITUTE(women.source, ", female", ", male").equals(men.source)
    shared = SUBSTITUTE(SUBSTITUTE(men.source, ", males", ""), ", male", "") & ", men and women"
    both = IF(two_sexes, IF(alike, shared, men.source & " and " & women.source), men.source)
    # Each sex has its own percentage and scale, but both have the same model.
    his, hers = (sex.source & ", at " & sex.method for sex in (men, women))
    tables = IF(two_sexes, his & "; " & hers, his)
    title = book.step("Basis, in words", IF(kind.equals(2), tables, both & "; " & men.method))
    nothing = book.step("An argument that is left out", None, "nothing")
    return Bases(men, women, two_sexes, is_fitted, fitter, title, nothing)


def _by_sex(populations: Sequence[Population]) -> tuple[Population, Population | None]:
    return populations[0], populations[1] if len(populations) > 1 else None


def _warn_of_the_data(book: Book, men: OneSex, women: OneSex, two_sexes: Range, when: ValuationDate) -> None:
    his, hers = men.inputs.is_sample, women.inputs.is_sample
    if his and hers:
        message = (
            "One sex has your data and the other still has the Danish sample. Paste both, or clear the "
            "sheets Female deaths and Female exposures."
        )
        mixed = AND(two_sexes, men.uses_fit, NOT(his.equals(hers)))
        book.warn("Both sexes are of one population", IF(mixed, message, ""))
    if his:
        message = (
            "Quantiles and capital borrow the trend risk of the Danish sample; best estimates do not use it. "
            f"Paste a like population on the sheet {men.inputs.deaths.sheet} and the one after it."
        )
        book.warn("The trend risk is your own", IF(AND(men.borrows, his), message, ""))
    for sex, name, in_use in ((men, "The", men.uses_fit), (women, "The women's", women.uses_fit)):
        gap = when.year - sex.last_year
        old = (
            f"{name} data fitted end in " & sex.last_year & ", " & gap & " years before the valuation date. "
            "Paste recent data before you rely on a figure."
        )
        reported: Formula | bool = sex is women and AND(men.uses_fit, men.last_year.equals(women.last_year))
        book.warn(
            f"{name} data are recent",
            IF(in_use, IF(reported, "", IF(gap > OLDEST_DATA, old, "")), ""),
            last=True,
        )
