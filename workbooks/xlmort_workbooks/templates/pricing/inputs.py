"""The assumptions of the pricing workbook, and the one contract that all its sheets value."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from xlmort.core import limits
from xlmort_workbooks.kit import assumptions, look
from xlmort_workbooks.kit.basis import Bases, Population, bases_in_force, basis_inputs
from xlmort_workbooks.kit.book import Book
from xlmort_workbooks.kit.excel_functions import IF, IFERROR, MAX, MIN
from xlmort_workbooks.kit.formulas import Formula, Operand, Range, udf, when
from xlmort_workbooks.kit.panels import AUTO, Assumptions, between, given, one_of, such_as
from xlmort_workbooks.kit.sources import Interest
from xlmort_workbooks.kit.valuation_date import ValuationDate, date_inputs
from xlmort_workbooks.templates.pricing.lives import (
    FEMALE,
    MALE,
    USUAL_GAP,
    Couple,
    LifeInputs,
    Lives,
    lives_in_force,
)
from xlmort_workbooks.templates.pricing.premium import Loadings, loading_inputs
from xlmort_workbooks.templates.pricing.risk import Risk, SlowFigures, Switches, risk_inputs

_FREQUENCIES = ("yearly", "half-yearly", "quarterly", "monthly")
_OLDEST_QUOTED = 100


@dataclass(frozen=True)
class Start:
    """What the workbook is made with. An `age` of None is left to the workbook."""

    populations: Sequence[Population]
    interest: Interest
    date: datetime.date
    age: int | None
    lives: int
    slow_figures: bool
    borrow_risk: bool


@dataclass(frozen=True)
class Terms:
    """The named cells that the results come from. `contract` is the range of options for 1 a year."""

    book: Book
    when: ValuationDate
    bases: Bases
    lives: Lives
    interest: Range
    amount: Range
    value_protection: Range
    loadings: Loadings
    risk: Risk
    slow: SlowFigures
    life_options: Mapping[str, Operand]
    contract: Range
    expense_options: Range
    oldest: Range

    def contract_with(self, name: str, **more: Operand) -> Range:
        """Return a named range of the contract's options and some more."""
        return _extended(self.book, self.contract, name, more)

    def value(self, couple: Couple, age: Formula, spouse_age: Formula) -> Formula:
        """Return the best estimate of 1 a year."""
        return udf(
            "ANNUITY", couple.basis, age, self.interest, self.contract, spouse_age, couple.spouse_basis
        )

    def expenses(self, couple: Couple, age: Formula, spouse_age: Formula, factor: Range) -> Formula:
        """Return the value of the yearly expenses: that of 1 a year with them, less `factor` without."""
        arguments = couple.basis, age, self.interest, self.expense_options, spouse_age, couple.spouse_basis
        return when(self.loadings.expense > 0, lambda: udf("ANNUITY", *arguments) - factor, 0)


def write_inputs(book: Book, panel: Assumptions, start: Start) -> Terms:
    """Fill the panel of assumptions and the sheets of inputs, and show what each ``auto`` comes to."""
    panel.group("Date and interest")
    day = date_inputs(book, panel, start.date)
    interest = assumptions.interest_inputs(book, panel, start.interest, date=day.date)

    panel.group("Contract")
    first_sex = (start.populations[0].sex or "").casefold()
    age = assumptions.age_input(panel, start.age)
    sex = FEMALE if first_sex.startswith(("f", "w")) else MALE
    sex_cell = panel.add("sex", "Sex", sex, "choice", "Of the annuitant.", one_of(MALE, FEMALE))
    amount = panel.add(
        "amount", "Pension", 10_000, "money a year", "In its first year.", between(0, 1e12), look.number()
    )
    terms = _payment_inputs(panel)
    life_inputs = LifeInputs(age, sex_cell, *_spouse_inputs(panel))
    max_age = panel.add(
        "max_age", "Last payment at age", AUTO, "years", f"{AUTO}: for life.", assumptions.AGE_RULE
    )
    panel.in_force(max_age, given(max_age, "for life"))
    note, rule = (
        "Of ANNUITY, such as term=20.",
        such_as("fractional=woolhouse", "term=20", "since_selection=0"),
    )
    other = panel.add("other_terms", "Other options", None, "text", note, rule, {"shrink": True})

    chosen = basis_inputs(book, panel, start.populations)
    panel.group("Expenses and margins")
    loadings = loading_inputs(book, panel)
    panel.group("Prudence and capital")
    risk = risk_inputs(panel, start.lives)
    panel.group("Slow figures: each makes edits slower")
    switches = Switches(panel, start.slow_figures or start.borrow_risk, start.slow_figures)

    bases = bases_in_force(book, panel, chosen, day, switches.asked)
    lives = lives_in_force(book, panel, life_inputs, bases)
    panel.in_force(risk.last_known, given(risk.last_known, bases.men.last_year))

    early = "The last payment must fall after the age priced. Raise its age, or enter auto."
    book.require("A payment is due", IFERROR(IF(given(max_age, lives.age + 1) > lives.age, "", early), ""))
    life: dict[str, Operand] = {"date": day.date, "max_age": given(max_age)}
    share = IF(lives.priced.has_spouse, life_inputs.spouse_share, "")
    contract = book.options("contract", {**life, **terms, "spouse_share": share}, other & "")
    expenses: dict[str, Operand] = {
        "expense": loadings.expense,
        "expense_inflation": loadings.expense_inflation,
    }
    # A quoted age leaves room before max_age for a payment, and for an older spouse.
    years_needed = MAX(terms["defer"] + 1, lives.man.gap, lives.woman.gap)
    return Terms(
        book,
        day,
        bases,
        lives,
        interest,
        amount,
        terms["refund"],
        loadings,
        risk,
        switches.in_force(bases, lives.priced.has_spouse, risk),
        life,
        contract,
        _extended(book, contract, "expense_options", expenses),
        book.step("Oldest annuitant", MIN(_OLDEST_QUOTED, given(max_age, limits.MAX_AGE) - years_needed)),
    )


def _payment_inputs(panel: Assumptions) -> dict[str, Range]:
    years, rate = between(0, 59), look.share(2)
    timing = "At the end of each period, or at its start."
    refund = "On death: this many years' pension, less what was paid."
    return {
        "frequency": panel.add(
            "payment_frequency", "Frequency", "yearly", "choice", "", one_of(*_FREQUENCIES)
        ),
        "timing": panel.add("timing", "Timing", "arrears", "choice", timing, one_of("arrears", "advance")),
        "defer": panel.add("deferment", "Deferment", 0, "years", "Until the pension starts.", years),
        "guarantee": panel.add(
            "guarantee", "Guarantee", 0, "years", "Paid from the start, even after death.", years
        ),
        "escalation": panel.add(
            "escalation", "Escalation", 0, "a year", "On each anniversary.", between(-0.1, 0.3), rate
        ),
        "refund": panel.add("value_protection", "Value protection", 0, "years' pension", refund, years),
    }


def _spouse_inputs(panel: Assumptions) -> tuple[Range, Range, Range]:
    share, age = (
        "Paid after the annuitant's death. 0%: no spouse.",
        f"{AUTO}: a wife is {USUAL_GAP} years younger than her husband.",
    )
    return (
        panel.add(
            "spouse_share",
            "Spouse's pension",
            0,
            "of the pension",
            share,
            between(0, 1, share=True),
            look.share(0),
        ),
        panel.add("spouse_age", "Spouse's age", AUTO, "years", age, assumptions.AGE_RULE),
        panel.add(
            "spouse_sex",
            "Spouse's sex",
            AUTO,
            "choice",
            f"{AUTO}: the other sex.",
            one_of(AUTO, MALE, FEMALE),
        ),
    )


def _extended(book: Book, contract: Range, name: str, more: Mapping[str, Operand]) -> Range:
    """Return a named range that repeats the contract's cells, with further options or other values."""
    terms = {
        str(key.value): value
        for key, value in zip(contract[:-1, 0].each(), contract[:-1, 1].each(), strict=True)
    }
    return book.options(name, {**terms, **more}, contract[-1, 0])
