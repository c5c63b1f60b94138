"""The choice of a model and its window, and the formula that fits it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import groupby

from xlmort.projection.closure import CLOSURES
from xlmort_workbooks.basis_flags import FITS, NamedFit
from xlmort_workbooks.basis_sources import CountsSource
from xlmort_workbooks.kit import assumptions, look
from xlmort_workbooks.kit.book import Book
from xlmort_workbooks.kit.excel_functions import AND, IF, ISERROR, NOT, OR, SUBSTITUTE, VLOOKUP, unless_blank
from xlmort_workbooks.kit.formulas import Formula, Range, udf, when
from xlmort_workbooks.kit.panels import AUTO, Assumptions, Rule, given, one_of, such_as
from xlmort_workbooks.kit.sheet import Column

NARROW_FITS = tuple(fit for fit in FITS.values() if fit.function != "PSPLINE_FIT")
"""The models whose blocks have a few columns. A workbook has room for a P-spline only if made with one."""
ROOM = 700, 8

_ONE_INDEX = "auto", "lee-carter", "apc", "h1", "improvement-rates"


@dataclass(frozen=True)
class Fitter:
    """The input cells of the fit, the range ``fit_options``, and the table of the models on offer."""

    choice: Range
    ages: Range
    years: Range
    options: Range
    models: Range
    functions: Sequence[str]

    def is_one_of(self, *names: str) -> Formula:
        """Tell whether the model is one of these choices of ``--fit``."""
        return OR(*(self.choice.equals(FITS[name].title) for name in names))

    @property
    def has_one_index(self) -> Formula:
        """Whether one period index drives the model. With several, a quantile can take seconds."""
        return self.is_one_of(*_ONE_INDEX)

    def rule(self) -> Rule:
        """Return the validation of a cell that names one of the narrow models."""
        return one_of(*(fit.title for fit in NARROW_FITS))

    def formula(self, book: Book, choice: Range, label: str) -> Callable[[Formula, Formula], Formula]:
        """Return what makes the fit of the model that `choice` names, from deaths and exposures."""
        function = book.step(f"{label}: function", VLOOKUP(choice, self.models, 2))
        structure = book.step(f"{label}: structure", VLOOKUP(choice, self.models, 3) & "")

        def fit(deaths: Formula, exposures: Formula, functions: Sequence[str] = self.functions) -> Formula:
            name, *others = functions
            structures = [structure] if name in ("MR_FIT", "MIR_FIT") else []
            # A P-spline takes neither of the last two options.
            options = self.options[:-2, :] if name == "PSPLINE_FIT" else self.options

            def this() -> Formula:
                return udf(name, deaths, exposures, *structures, options)

            if not others:
                return this()
            return when(function.equals(name), this, lambda: fit(deaths, exposures, others))

        return fit


def fit_inputs(book: Book, panel: Assumptions, source: CountsSource) -> Fitter:
    """Add the choice of a model, its window, the years to leave out, its closure and its drift's error."""
    offered: list[NamedFit] = list(dict.fromkeys([*NARROW_FITS, source.fit]))
    note, rule = "A table borrows the trend risk of this model.", one_of(*(fit.title for fit in offered))
    choice = panel.add("model_choice", "Model", source.fit.title, "choice", note, rule)
    ages, years = assumptions.window_inputs(panel, source.ages, source.years, "as the model chooses")
    note, rule = "AUTO_FIT leaves out 2020-2022 by itself.", such_as("2020-2021", "2020-2022")
    left_out = _spans(source.leave_out) or None
    leave_out = panel.add("leave_out", "Years to leave out", left_out, "years", note, rule, look.TEXT)
    note = "Death rates above the last age fitted."
    closure = panel.add("closure", "Closure", CLOSURES[0], "choice", note, one_of(*CLOSURES))
    note, rule = f"Widens quantiles. {AUTO}: yes for AUTO_FIT, else no.", one_of(AUTO, "yes", "no")
    unsure = panel.add("drift_uncertainty", "Uncertain drift", AUTO, "choice", note, rule)

    weights = unless_blank(leave_out, SUBSTITUTE(leave_out & "", ",", " at 0,") & " at 0")
    window = {"ages": given(ages, AUTO), "years": given(years, AUTO), "close": given(closure)}
    options = book.options("fit_options", {**window, "drift_uncertainty": given(unsure), "weights": weights})
    titles, functions, structures = zip(*offered, strict=True)
    models = book.working_table(
        "Models on offer",
        *(Column(*part, look.LEFT) for part in (("Model", titles), ("Function", functions))),
        Column("Structure", structures, look.LEFT),
    )
    unknown = "Model is not one of those on offer. Choose it from the cell's list."
    book.require("Model", IF(ISERROR(VLOOKUP(choice, models)), unknown, ""))
    if source.fit not in NARROW_FITS:
        message = f"{source.fit.title} cannot leave years out. End Years fitted before them."
        refused = AND(choice.equals(source.fit.title), NOT(leave_out.equals("")))
        book.require("Years to leave out", IF(refused, message, ""))
    return Fitter(choice, ages, years, options, models, list(dict.fromkeys(functions)))


def _spans(years: Sequence[int]) -> str:
    """Return ascending years as text.

    >>> _spans([2003, 2020, 2021])
    '2003, 2020-2021'
    """
    runs = ([year for _, year in run] for _, run in groupby(enumerate(years), lambda pair: pair[1] - pair[0]))
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
