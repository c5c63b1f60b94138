"""The sheet of two experts' opinions on life expectancy, and of what they do to a plan (Planchet)."""

from dataclasses import dataclass

from xlmort_workbooks.kit import look
from xlmort_workbooks.kit.assumptions import YEAR_RULE
from xlmort_workbooks.kit.book import Book
from xlmort_workbooks.kit.charts import Axis, Charts, Line
from xlmort_workbooks.kit.excel_functions import AND, IF, MAX, MIN, NOT, ROW, TRANSPOSE, unless_blank
from xlmort_workbooks.kit.formulas import Formula, Range, padded, udf, when
from xlmort_workbooks.kit.panels import AUTO, Assumptions, between, given, one_of
from xlmort_workbooks.kit.sheet import Column, Sheet
from xlmort_workbooks.kit.switches import Study
from xlmort_workbooks.templates.longevity.inputs import Terms

TAB = "Expert opinions"

_PACE, _LEVEL = "months a year", "years"
_AHEAD, _FARTHEST = 30, 100
_WAITS = (20, 15, 10, 5, 0)


@dataclass(frozen=True)
class Opinions:
    """The plan's liability on the model and under each opinion, and its gain per 0.1 month a year."""

    liabilities: Range
    change: Range
    sensitivity: Range
    study: Study


def opinions_sheet(book: Book, charts: Charts, panel: Assumptions, terms: Terms, asked: Study) -> Opinions:
    """Add the opinions to the panel, and fill the tab Expert opinions."""
    not_fitted = (
        "An opinion steers a fitted model, and the basis is a table. On Summary, choose another Basis."
    )
    study = Study(AND(asked.on, NOT(terms.borrows)), IF(terms.borrows, not_fitted, asked.why_not))
    panel.group("Experts' opinions of cohort life expectancy")
    note = f"{_PACE}: its gain. {_LEVEL}: its level in the target year."
    unit = panel.add("opinion_unit", "Opinions are in", _PACE, "choice", note, one_of(_PACE, _LEVEL))
    first, second = (
        panel.add(f"opinion_{n}", f"Opinion {n}", pace, "as above", "", between(-12, 120), look.number(2))
        for n, pace in ((1, 0.5), (2, 2))
    )
    note = f"{AUTO}: {_AHEAD} years after the last year fitted."
    target_year = panel.add("target_year", "Target year", AUTO, "year", note, YEAR_RULE)
    target_year = panel.in_force(target_year, given(target_year, terms.last_year + _AHEAD))
    code = IF(unit.equals(_PACE), "months_a_year", unit)

    about = "The model is steered so that cohort life expectancy follows a straight line to each target."
    sheet = book.sheet(TAB, "result", TAB, about, [13, *[14] * 7, 2, 7, *[9] * 3, 2, *[9] * 3], frozen_rows=3)
    sheet.worksheet.set_row(4, 30)
    targets = panel.sheet.range((first.row, first.column), 2, 1)
    plan = _plan(sheet, terms)
    options = book.options("impact_options", {"unit": code, "year": terms.year})
    arguments = terms.model, terms.age, targets, target_year, plan, terms.interest, options
    impact = study.call((4, 8), "FORCED_DRIFT_IMPACT", *arguments)
    styles = [look.LEFT, *[look.number(2)] * 4, look.number() | look.BOLD, look.SIGNED_SHARE, look.number()]
    heading = "Life expectancy at age " & terms.age & " in " & target_year & ", and the plan's liability"
    table = sheet.spill("A4", study.heading(heading), impact, styles, "opinions")
    book.check(TAB, table)
    note = (
        "miss: the largest gap to the line, in years. jump: the step in the index in the last year fitted. "
        "change: against opinion 1. The last column: what the liability gains if life expectancy rises by "
        "0.1 month a year more. Life expectancy in the last data year is held fixed, so an opinion bears on "
        "those who reach the age later. For those who had reached it, the liability may even fall."
    )
    sheet.note("A10:H12", note)

    steering = book.options("steering_options", {"unit": code})
    options = book.options("path_options", {"year": terms.last_year & " to " & target_year})

    def expectancies(target: Range | None) -> Formula:
        def by_year() -> Formula:
            model = terms.model
            if target:
                model = udf("FORCED_DRIFT", model, terms.age, target, target_year, steering)
            return padded(TRANSPOSE(udf("LIFE_EXPECTANCY", model, terms.age, options)), 1 + _FARTHEST)

        return when(study.on, by_year)

    _paths(book, charts, sheet, terms, [expectancies(target) for target in (None, first, second)])
    sheet.print_to("Q40")
    return Opinions(table[1:, 5], table[3, 6], table[2, 7], study)


def _plan(sheet: Sheet, terms: Terms) -> Range:
    """Write members by their years to the pension, and return them as model points with their headings."""
    waits = sheet.table(
        "A13",
        "The plan: pensions start at age " & terms.age & ", and nobody is younger than the first age fitted",
        Column("Years to go", _WAITS, look.INPUT),
    )
    sheet.worksheet.data_validation(*waits.corners, between(0, 60, whole=True))
    ages = [MAX(terms.age - wait, terms.youngest) for wait in waits.each()]
    members = sheet.table(
        "B13",
        "",
        Column("amount", [1_000_000] * len(_WAITS), look.INPUT | look.number()),
        Column("age", ages),
        Column("defer", [terms.age - age for age in ages]),
    )
    sheet.worksheet.data_validation(*members[:, 0].corners, between(0, 1e12))
    sheet.put("E15", "amount: these members' pensions a year, in all.", look.NOTE | look.INDENT)
    return sheet.range("B14", 1 + len(_WAITS), 3, "plan")


def _paths(book: Book, charts: Charts, sheet: Sheet, terms: Terms, expectancies: list[Formula]) -> None:
    last = terms.last_year
    labels = ("Model", "Opinion 1", "Opinion 2")
    columns = [Column(label, path, look.number(2)) for label, path in zip(labels, expectancies, strict=True)]
    paths = sheet.table("K4", "", *columns, name="steered_expectancy")
    book.check("Steered life expectancy", paths)
    counted = unless_blank(paths[:, 0], last + ROW(paths) - MIN(ROW(paths)))
    years = sheet.table("J4", "Cohort life expectancy by year", Column("Year", counted))
    # Gains, because an axis that fits any age would start at 0 and hide the differences.
    gained = Column(list(labels), unless_blank(paths, paths - paths[0, :]), look.number(2))
    gains = sheet.table("O4", "Gain since " & last, gained)
    lines = [
        Line(label, years, gains[:, at], colour, dashed=not at)
        for at, (label, colour) in enumerate(zip(labels, (look.NAVY, look.SKY, look.ORANGE), strict=True))
    ]
    x = Axis("Year in which the age is reached", step=10)
    charts.add(sheet, "A21:H39", "Cohort life expectancy gained", x, Axis("Years gained", "0.0"), lines)
