"""The assumptions of the experience workbook, and the sheet into which records are pasted."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass

from xlmort.core import limits
from xlmort.models.experience.model import METHODS
from xlmort_workbooks.kit import look
from xlmort_workbooks.kit.basis import Bases, Population, bases_in_force, basis_inputs
from xlmort_workbooks.kit.book import Book
from xlmort_workbooks.kit.excel_functions import AND, IF, NOT, OR, serial
from xlmort_workbooks.kit.formulas import Operand, Range
from xlmort_workbooks.kit.panels import A_DATE, Assumptions, between, given, one_of, such_as
from xlmort_workbooks.kit.valuation_date import ValuationDate, date_inputs
from xlmort_workbooks.templates.experience.records import records_sheet
from xlmort_workbooks.templates.experience.sources import BY_SEX, MEN, TOGETHER, WOMEN, Study


@dataclass(frozen=True)
class Counting:
    """The records, the first and last day of their study, and the cells of RECORD_COUNTS' options."""

    records: Range
    start: Range
    end: Range
    options: dict[str, Operand]


@dataclass(frozen=True)
class Terms:
    """The named cells that the results come from. There is no `counting` where the records were too many."""

    counting: Counting | None
    lives: Range
    weight: Range
    window: dict[str, Operand]
    level: Range
    adjustment: Range
    bases: Bases
    when: ValuationDate
    age: Range
    rate: Range


def write_inputs(
    book: Book, panel: Assumptions, study: Study, populations: Sequence[Population], day: datetime.date
) -> Terms:
    """Fill the panel of assumptions and the sheets of inputs."""
    records = records_sheet(book, study)
    panel.group("The study")
    if records is None:
        counting = None
        lives, weight = (
            book.step("Lives", study.lives, "studied"),
            book.step("By", study.options["weight"], "weight"),
        )
    else:
        counting, lives, weight = _study_inputs(panel, study, records)
    ages, years = (
        panel.add(
            f"study_{name}",
            f"{name.title()} compared",
            None,
            name,
            f"Such as {span}. Blank: all.",
            such_as(span),
            look.TEXT,
        )
        for name, span in (("ages", "60 to 95"), ("years", f"{study.start.year} to {study.end.year}"))
    )
    window: dict[str, Operand] = {"ages": given(ages), "years": given(years)}
    note, rule = "Of the intervals round actual over expected.", between(0.5, 0.9999)
    level = panel.add("confidence", "Confidence level", 0.95, "probability", note, rule, look.share(1))
    panel.group("The adjustment")
    adjustment = book.options("adjustment_options", window | _adjustment_inputs(panel))

    panel.group("An annuity, to show the effect")
    when = date_inputs(book, panel, day)
    age = panel.add(
        "age", "Age", 65, "years", "Paid yearly in arrears, for life.", between(0, limits.MAX_AGE)
    )
    rate = panel.add(
        "flat_rate", "Interest rate", 0.03, "a year", "Annual effective.", between(-0.1, 0.3), look.share(2)
    )
    bases = bases_in_force(book, panel, basis_inputs(book, panel, populations), when, needs_risk=False)

    choices = BY_SEX, MEN, WOMEN, TOGETHER
    known = OR(*(lives.equals(choice) for choice in choices))
    book.require("Lives", IF(known, "", "Lives is not one of its choices. Choose from the cell's list."))
    message = (
        "Men and women are compared with one and the same basis. Give the women their own, if you have one."
    )
    book.warn("Each sex has its basis", IF(AND(lives.equals(BY_SEX), NOT(bases.two_sexes)), message, ""))
    message = (
        "All lives together are compared with the men's basis. Paste a joint one, and clear the women's."
    )
    book.warn("All lives have one basis", IF(AND(lives.equals(TOGETHER), bases.two_sexes), message, ""))
    return Terms(counting, lives, weight, window, level, adjustment, bases, when, age, rate)


def _study_inputs(panel: Assumptions, study: Study, records: Range) -> tuple[Counting, Range, Range]:
    start, end = (
        panel.add(f"study_{name}", label, serial(day), "date", note, A_DATE, look.DATE)
        for name, label, day, note in (
            ("start", "First day", study.start, "The records must list every death from this day on."),
            ("end", "Last day", study.end, "End early enough for all deaths to have been reported."),
        )
    )
    note = "By sex, the records need a column headed sex."
    lives = panel.add("studied", "Lives", study.lives, "choice", note, one_of(BY_SEX, MEN, WOMEN, TOGETHER))
    cells = {
        key: panel.add(name, label, study.options[key], unit, note, rule, {"shrink": True})
        for key, name, label, unit, note, rule in (
            (
                "weight",
                "weight",
                "Count by",
                "choice",
                "Amounts suit a valuation of pensions.",
                one_of("lives", "amounts"),
            ),
            (
                "where",
                "subgroup",
                "Subgroup",
                "text",
                "Such as scheme=A, amount>=10000. Blank: all.",
                such_as("amount>=10000"),
            ),
            (
                "death",
                "death_codes",
                "Codes for death",
                "text",
                "Blank: death, died and the like.",
                such_as("D"),
            ),
            (
                "repeats",
                "repeats",
                "Repeated ids",
                "choice",
                "merge: one life. keep: a life for each row.",
                one_of("refuse", "merge", "keep"),
            ),
        )
    }
    return (
        Counting(records, start, end, {key: cell & "" for key, cell in cells.items()}),
        lives,
        cells["weight"],
    )


def _adjustment_inputs(panel: Assumptions) -> dict[str, Operand]:
    yes_no = one_of("yes", "no")
    note = "One multiplier, a shift in age, or a smooth curve by age."
    method = panel.add("adjustment", "Method", "multiplier", "choice", note, one_of(*METHODS))
    note = "Partial weight for few deaths. Only on a table of like lives."
    credibility = panel.add("credibility", "Credibility", "no", "choice", note, yes_no)
    rule = between(1, 1_000_000)
    full = panel.add(
        "full_credibility", "Full weight from", 1082, "deaths", "90% sure to within 5%.", rule, look.number()
    )
    note = "The multiplier's error enters quantiles and capital."
    uncertain = panel.add("multiplier_uncertainty", "Carry its error", "yes", "choice", note, yes_no)
    is_multiplier = method.equals("multiplier")
    panel.in_force(uncertain, IF(is_multiplier, uncertain, "no"))
    return {
        "method": method & "",
        "credibility": credibility & "",
        "full_credibility": IF(credibility.equals("yes"), full, ""),
        "multiplier_uncertainty": IF(is_multiplier, uncertain & "", ""),
    }
