"""The assumptions of the pricing workbook's quantiles and capital, and the switches of those figures."""

from dataclasses import dataclass

from xlmort_workbooks.kit import assumptions
from xlmort_workbooks.kit.basis import Bases
from xlmort_workbooks.kit.excel_functions import AND, NOT, OR
from xlmort_workbooks.kit.formulas import Formula, Range
from xlmort_workbooks.kit.panels import AUTO, Assumptions, given, one_of
from xlmort_workbooks.kit.switches import Study, Switch


@dataclass(frozen=True)
class Risk:
    """The input cells of the quantiles and of the capital."""

    confidence: Range
    eps_mort: Range
    eps_solv: Range
    criterion: Range
    group_size: Range
    last_known: Range
    method: Formula

    @property
    def known_until(self) -> Formula:
        """The value of the option ``known_until``, which is blank on ``auto``."""
        return given(self.last_known)


@dataclass(frozen=True)
class SlowFigures:
    """Which of the figures that need a random trend are calculated."""

    quantiles: Study
    first_order: Study
    quantile_table: Study
    ruin_tables: Study


def risk_inputs(panel: Assumptions, lives: int) -> Risk:
    """Add the inputs of the quantiles and of the capital."""
    confidence = assumptions.confidence_input(panel, "Of the quantiles and the fans.")
    eps_mort, eps_solv = assumptions.tolerance_inputs(panel, 0.01)
    note = "path: below it in any future year. first_year: in the first."
    criterion = panel.add("criterion", "Criterion", "path", "choice", note, one_of("path", "first_year"))
    size = assumptions.lives_input(panel, lives, "A closed group, all with this contract.")
    note = f"Uncertainty starts after it. {AUTO}: the last year fitted."
    known_until = panel.add("known_until", "Mortality known until", AUTO, "year", note, assumptions.YEAR_RULE)
    note, rule = (
        "Keep tight. upper and lower are the papers' approximations.",
        one_of("tight", "upper", "lower", "simulation"),
    )
    method = panel.add("quantile_method", "Quantile method", "tight", "choice", note, rule)
    return Risk(confidence, eps_mort, eps_solv, criterion, size, known_until, given(method))


class Switches:
    """The inputs that switch the slow figures on or off. The tables need the other two, and bring them."""

    def __init__(self, panel: Assumptions, headlines: bool, tables: bool) -> None:
        self._quantiles, self._first_order, self._tables = (
            Switch(panel, name, label, f"{AUTO}: {note}", on, automatic=True)
            for name, label, note, on in (
                ("with_quantiles", "Quantiles", "on a fitted model with one period index.", headlines),
                ("with_ruin", "Capital against ruin", "on Lee-Carter, and AUTO_FIT for one life.", headlines),
                ("risk_tables", "Tables of risk", "for one life on Lee-Carter. By age and size.", tables),
            )
        )

    @property
    def asked(self) -> Formula:
        """Whether any says yes. Only then does a table borrow a trend, for on ``auto`` they are all off."""
        return OR(self._quantiles.asked, self._first_order.asked, self._tables.asked)

    def in_force(self, bases: Bases, has_spouse: Range, risk: Risk) -> SlowFigures:
        """Show what each ``auto`` comes to."""
        one_index = AND(bases.is_fitted, bases.fitter.has_one_index)
        # Lee-Carter's pi is exact. Any other is simulated, and a couple doubles that work.
        lee_carter = AND(bases.is_fitted, bases.fitter.is_one_of("lee-carter"))
        quick_pi = OR(lee_carter, AND(bases.is_fitted, bases.fitter.is_one_of("auto"), NOT(has_spouse)))
        quantiles = self._quantiles.study(OR(one_index, self._tables.asked))
        first_order = self._first_order.study(OR(quick_pi, self._tables.asked))
        tables = self._tables.study(AND(lee_carter, NOT(has_spouse), NOT(risk.method.equals("simulation"))))
        return SlowFigures(quantiles, first_order, tables.within(quantiles), tables.within(first_order))
