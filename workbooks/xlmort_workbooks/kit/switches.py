"""Slow figures, which are calculated only while their switch on the summary is on."""

from dataclasses import dataclass

from xlmort_udfs.declaration import LEFT_OUT
from xlmort_workbooks.kit.excel_functions import AND, IF
from xlmort_workbooks.kit.formulas import Formula, Operand, Range, udf, when
from xlmort_workbooks.kit.panels import AUTO, Assumptions, given, one_of

YES, NO = "yes", "no"


@dataclass(frozen=True)
class Study:
    """A condition that tells whether some figures are calculated, and their heading while they are not."""

    on: Formula
    why_not: Operand

    @property
    def option(self) -> dict[str, Operand]:
        """The option with which a function leaves its figure out, so that the formula stays a bare call."""
        return {"calculate": IF(self.on, YES, NO)}

    def within(self, other: "Study") -> "Study":
        """Return the figures that need this switch and the other."""
        return Study(AND(self.on, other.on), IF(other.on, self.why_not, other.why_not))

    def call(self, shape: tuple[int, int], name: str, *arguments: Operand) -> Formula:
        """Return the call of a function whose result has this shape, or blanks."""
        return when(self.on, lambda: udf(name, *arguments), shape=shape)

    def shown(self, formula: Operand, otherwise: str = "") -> Formula:
        """Return a formula on the results, or blanks."""
        return IF(self.on, formula, otherwise)

    def headline(self, formula: Formula) -> Formula:
        """Return a single figure, or the words that say that it is left out."""
        return self.shown(formula, LEFT_OUT)

    def unit(self, text: Operand) -> Formula:
        """Return the unit of a figure on the summary, or where to switch it on."""
        return self.shown(text, "see Slow figures")

    def heading(self, text: Operand) -> Formula:
        """Return the figures' heading, or the reason why they are missing."""
        return IF(self.on, text, self.why_not)


class Switch:
    """An input that says yes or no. One that is `automatic` may say ``auto``: on while that is quick."""

    def __init__(
        self, panel: Assumptions, name: str, label: str, note: str, on: bool, *, automatic: bool = False
    ) -> None:
        choices = (AUTO, YES, NO) if automatic else (NO, YES)
        self._panel, self._label = panel, label
        self._cell = panel.add(name, label, YES if on else choices[0], "choice", note, one_of(*choices))

    @property
    def asked(self) -> Formula:
        """Whether the input itself says yes."""
        return self._cell.equals(YES)

    def study(self, quick: Formula | None = None) -> Study:
        """Return the switch's figures. For an automatic one, `quick` says when ``auto`` means yes."""
        cell: Range = self._cell
        if quick is not None:
            cell = self._panel.in_force(cell, given(cell, IF(quick, YES, NO)))
        return Study(
            cell.equals(YES), f"Left out, to keep edits quick. On Summary, set {self._label} to yes."
        )
