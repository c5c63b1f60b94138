"""The sheets that rank the models: by their likelihoods, and by a backtest."""

from dataclasses import dataclass

from xlmort_workbooks.kit import look
from xlmort_workbooks.kit.book import Book
from xlmort_workbooks.kit.charts import Axis, Charts, Line
from xlmort_workbooks.kit.excel_functions import (
    AND,
    CHOOSE,
    COUNT,
    IF,
    MATCH,
    MAX,
    NOT,
    OR,
    VLOOKUP,
    column_of,
    unless_blank,
)
from xlmort_workbooks.kit.formulas import Formula, Operand, Range, padded, padded_if, udf
from xlmort_workbooks.kit.sheet import Column
from xlmort_workbooks.templates.comparison.inputs import SWITCH_ON, Terms
from xlmort_workbooks.templates.comparison.slots import SLOTS, Slot

NONE = "n/a"

_DOMINANT = 0.99
_TEST_YEARS = 60
_COLOURS = (look.NAVY, look.ORANGE, look.GREEN, look.SKY, look.GREY, "#8064A2", look.RED)
_SIGNED = {"num_format": "+0.000;-0.000;0.000"}


@dataclass(frozen=True)
class Criteria:
    """Whether the likelihoods are comparable, the weights by slot, and a sentence on what they say."""

    comparable: Range
    aic_weights: Range
    bic_weights: Range
    verdict: Range


def heaviest(terms: Terms, weights: Range) -> Formula:
    """Return the label of the slot that has the most weight."""
    return CHOOSE(MATCH(MAX(weights), weights), *(slot.label for slot in terms.slots.each))


def criteria_sheet(book: Book, terms: Terms) -> Criteria:
    """Fill the tab AIC and BIC."""
    about = "Lower is better. Both reward the fit and charge for parameters; BIC charges more."
    sheet = book.sheet("AIC and BIC", "result", "Models by AIC and BIC", about, [22, 17, *[12] * 10])
    slots = terms.slots
    comparable = _comparable(book, terms)
    table = terms.raw.add(
        "MODEL_COMPARE", padded_if(comparable, (1 + SLOTS, 10), "MODEL_COMPARE", slots.ranked_models)
    )
    book.check("AIC and BIC", table)

    def statistic(header: str, item: str, style: look.Style) -> Column:
        def figure(slot: Slot) -> Formula:
            return unless_blank(slot.name, NONE) if slot is slots.each[-1] else slot.item(item)

        return slots.column(header, figure, style)

    def compared(header: str, column: int, style: look.Style) -> Column:
        def figure(slot: Slot) -> Formula:
            if slot is slots.each[-1]:
                return unless_blank(slot.name, NONE)
            return unless_blank(slot.name, IF(comparable, VLOOKUP(slot.name, table, column), NONE))

        return slots.column(header, figure, style)

    shown = sheet.table(
        "A4",
        "Fit",
        slots.labels(),
        statistic("Likelihood of", "response", look.LEFT),
        statistic("Cells", "observations", look.number()),
        statistic("Parameters", "parameters", look.number()),
        statistic("Deviance", "deviance", look.number(1)),
        statistic("Log-likelihood", "loglik", look.number(1)),
        statistic("AIC", "aic", look.number(1)),
        statistic("BIC", "bic", look.number(1)),
        compared("BIC rank", 7, look.WHOLE),
        compared("AIC weight", 8, look.share()),
        compared("BIC weight", 9, look.share() | look.BOLD),
        slots.column("Converged", lambda s: unless_blank(s.name, IF(s.item("converged"), "yes", "no")), {}),
        name="criteria",
    )
    aic, bic = shown[:, 9], shown[:, 10]
    apart = (
        "The likelihoods are not comparable, for the models describe different things or weigh different "
        "cells (options such as clip or weights). Do not rank them by AIC or BIC: use the backtest."
    )
    alone = ". That is usual with national data, and means that an average by BIC shows no model risk."
    ranked = IF(
        MAX(bic) > _DOMINANT,
        "All the BIC weight goes to " & heaviest(terms, bic) & alone,
        "No model takes all the BIC weight.",
    )
    text = IF(comparable, IF(COUNT(bic) > 1, ranked, "Only one structure is on."), apart)
    unranked = "AUTO_FIT is smoothed, and chooses its own cells. It is judged by the backtest alone."
    sheet.put("A13", unranked, look.NOTE)
    sheet.put("A15", "What it says", look.HEADING)
    verdict = sheet.paragraph("A16", book.step("Verdict", text), 12, look.PLAIN, 2, "verdict")
    sheet.put("A18", "Warnings of the fits", look.HEADING)
    for row, slot in enumerate(slots.each, 18):
        sheet.put((row, 0), slot.label, look.PARAGRAPH | look.RULED)
        first, second = slot.warnings[0, 0], slot.warnings[1, 0]
        more = unless_blank(second, f" The sheet {slot.warnings.sheet} lists more.")
        sheet.paragraph((row, 1), first & more, 11, look.NOTE | look.RULED, 2)
    return Criteria(comparable, aic, bic, verdict)


def _comparable(book: Book, terms: Terms) -> Range:
    """Return a cell that tells whether all the likelihoods are of the same response in the same cells."""
    slots = terms.slots.each[:-1]
    cells = [
        book.step(f"Likelihood {n}", s.item("response") & s.item("cells")) for n, s in enumerate(slots, 1)
    ]
    first: Operand = ""
    for cell in reversed(cells):
        first = IF(cell.equals(""), first, cell)
    common = book.step("First likelihood", first)
    alike = AND(NOT(common.equals("")), *(OR(cell.equals(""), cell.equals(common)) for cell in cells))
    return book.step("Comparable", IF(alike, 1, 0))


def backtest_sheet(book: Book, charts: Charts, terms: Terms) -> Range:
    """Fill the tab Backtest, and return the weights by slot."""
    about = "Each model is refitted without the latest years. Errors are projected less observed."
    sheet = book.sheet("Backtest", "result", "Backtest", about, [22, *[13] * 8, 2, 7, *[11] * SLOTS])
    sheet.worksheet.set_row(4, 42)
    slots, arguments = terms.slots, (terms.slots.models, *terms.data, terms.test_year)
    options = book.options("backtest_options", {"sims": terms.paths})
    table = terms.raw.add("BACKTEST", padded(udf("BACKTEST", *arguments, options), 1 + SLOTS, 10))
    book.check("Backtest", table)

    def figure(header: str, heading: str, style: look.Style) -> Column:
        return slots.column(header, lambda slot: slot.pick(table, heading), style)

    shown = sheet.table(
        "A4",
        "Fitted up to " & terms.test_year & ", tested up to " & MAX(terms.years_fitted),
        slots.labels(),
        figure("Log rates: mean error", "log rate bias", _SIGNED),
        figure("Log rates: root mean square error", "log rate rmse", look.number(3)),
        figure("Life expectancy: error in years", "life expectancy error", _SIGNED),
        figure("Annuity: error", "annuity relative error", look.SIGNED_SHARE),
        figure("Death rates within 90%", "rates covered", look.share(0)),
        figure("Life exp. within 90%", "life expectancies covered", look.share(0)),
        figure("Annuities within 90%", "annuities covered", look.share(0)),
        figure("Weight", "weight", look.share() | look.BOLD),
        name="backtest_table",
    )
    note = (
        "A positive error of log rates means that people lived longer than projected. Life expectancies and "
        "annuities (at 4%) are those of the cohorts aged 65 to 80, as far as the data follow them. "
        "Within 90%: how often the 90% interval held. Weights go by 1 / mean square error of the log rates. "
        "Years that the fits leave out are still tested."
    )
    sheet.note("A14:I16", note)
    for number, slot in enumerate(slots.each, 1):
        remark = slot.pick(table, "note")
        book.warn(
            f"Backtest of model {number}", unless_blank(remark, f"Backtest of model {number}: " & remark)
        )

    by_year = padded_if(terms.slow, (1 + _TEST_YEARS, 1 + SLOTS), "BACKTEST", *arguments, "by=year; sims=100")
    errors = terms.raw.add("BACKTEST by year", by_year)
    book.check("Backtest by year", errors)

    def of_model(slot: Slot) -> Formula:
        found = column_of(errors[1:, :], MATCH(slot.name, errors[0, :]))
        return IF(terms.slow, unless_blank(slot.name, found), "")

    columns = [Column(slot.label, of_model(slot), _SIGNED) for slot in slots.each]
    sheet.put("A17", IF(terms.slow, "", f"The errors by year are left out. {SWITCH_ON}"), look.NOTE)
    years = sheet.table("K4", "Mean error of log rates by year", Column("Year", errors[1:, 0]), *columns)
    lines = [
        Line(slot.label, years[:, 0], years[:, 1 + at], _COLOURS[at]) for at, slot in enumerate(slots.each)
    ]
    charts.add(
        sheet,
        "A18:I37",
        "Mean error of log rates",
        Axis("Year"),
        Axis("Projected less observed", "0.00"),
        lines,
    )
    sheet.print_to("I37")
    return shown[:, -1]
