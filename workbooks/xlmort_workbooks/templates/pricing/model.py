"""The sheet Model: what the annuitant's model chose, its statistics and parameters, and its fans."""

from xlmort_workbooks.kit import look
from xlmort_workbooks.kit.basis import choose
from xlmort_workbooks.kit.book import Book
from xlmort_workbooks.kit.charts import AGE, YEAR, Axis, Band, Charts, Line
from xlmort_workbooks.kit.data_sheets import AGES, YEARS
from xlmort_workbooks.kit.excel_functions import AND, IF, IFERROR, VLOOKUP, percent
from xlmort_workbooks.kit.formulas import Formula, Operand, attempt, padded, udf
from xlmort_workbooks.kit.panels import Results
from xlmort_workbooks.kit.sheet import Column, Sheet
from xlmort_workbooks.templates.pricing.inputs import Terms

TAB = "Model"
HORIZON = 40

_STATISTICS = (
    ("Ages fitted", "ages", "", look.PLAIN),
    ("Years fitted", "years", "", look.PLAIN),
    ("Cells fitted", "observations", "", look.number()),
    ("Free parameters", "parameters", "", look.number()),
    ("Deviance", "deviance", "", look.number(1)),
    ("Log-likelihood", "loglik", "", look.number(1)),
    ("AIC", "aic", "", look.number(1)),
    ("BIC", "bic", "", look.number(1)),
    ("Drift of the index", "drift", "a year", look.number(5)),
)
_ITEMS, _CHOICES, _INNER = 100, 11, 0.9


def model_sheet(book: Book, charts: Charts, terms: Terms) -> None:
    """Fill the tab Model. What a model does not have, such as a beta, stays blank."""
    about = "The model of the annuitant's deaths. A table takes only its trend risk from it."
    widths = [24, 14, 22, 2, 66, 2, 7, 9, 9, 2, 7, *[9] * 5, 2, 24, 30]
    sheet = book.sheet(TAB, "result", TAB, about, widths, frozen_rows=3)
    bases = terms.bases
    hers = AND(terms.lives.is_female, bases.women.uses_fit)
    fit = choose(book, "fitted_model", IF(hers, 2, 1), bases.men.fit, bases.women.fit)

    items = Column(["Item", "Value"], _if_any(_ITEMS, 2, "MODEL_INFO", fit), look.LEFT | {"shrink": True})
    info = sheet.table("R4", "All settings and statistics", items, name="model_summary")
    panel = Results(sheet, "A4", IF(bases.men.uses_fit, bases.fitter.choice, "No fitted model is in use"))
    for label, item, unit, style in _STATISTICS:
        panel.add(label, IFERROR(VLOOKUP(item, info), ""), unit, style)
    panel.add("Converged", IFERROR(IF(VLOOKUP("converged", info), "yes", "no"), ""), "", look.PLAIN)
    deviance, cells, parameters = (VLOOKUP(item, info) for item in ("deviance", "observations", "parameters"))
    panel.add(
        "Dispersion", IFERROR(deviance / (cells - parameters), ""), "1 for Poisson deaths", look.number(2)
    )

    by_age = sheet.table(
        "G4",
        "Parameters by age",
        *(
            Column(header, _if_any(AGES, 1, "MODEL_INFO", fit, item), style)
            for header, item, style in (
                ("Age", "age labels", look.WHOLE),
                ("alpha", "alpha", look.number(4)),
                ("beta", "beta", look.number(5)),
            )
        ),
        name="parameters_by_age",
    )
    level, response = Line("alpha", by_age[:, 0], by_age[:, 1]), Line("beta", by_age[:, 0], by_age[:, 2])
    _fan(book, charts, sheet, terms, fit)
    charts.add(sheet, "A21:C35", "alpha: the level of mortality", AGE, Axis("alpha", "0.0"), [level])
    charts.add(sheet, "E21:E35", "beta: how each age changes", AGE, Axis("beta", "0.000"), [response])

    choices = book.working_table(
        "What AUTO_FIT chose",
        Column("Choice", _if_any(_CHOICES, 1, "MODEL_INFO", fit, "choices"), look.LEFT | {"shrink": True}),
    )
    sheet.put("A37", IF(choices[0, 0].equals(""), "", "What AUTO_FIT chose"), look.HEADING)
    for at, choice in enumerate(choices.each()):
        sheet.note(f"A{38 + 2 * at}:E{39 + 2 * at}", choice, look.PLAIN)
    # The block's own sheet prints the parameters, without the surplus rows of these tables.
    sheet.print_to((37 + 2 * _CHOICES, 4))


def _if_any(rows: int, columns: int, name: str, *arguments: Operand) -> Formula:
    """Return a padded call, or blanks where this kind of model has no such result."""
    return IFERROR(attempt(lambda: padded(udf(name, *arguments), rows, columns)), "")


def _fan(book: Book, charts: Charts, sheet: Sheet, terms: Terms, fit: Formula) -> None:
    confidence = terms.risk.confidence
    wanted: dict[str, Operand] = {
        "low": 1 - confidence,
        "high": confidence,
        "inner low": round(1 - _INNER, 2),
        "inner high": _INNER,
    }
    levels = book.options("fan_levels", wanted)[:, 1]
    options = book.options("fan_options", {"horizon": HORIZON, "known_until": terms.risk.known_until})
    rows = _if_any(1 + YEARS + HORIZON, 6, "INDEX_FAN", fit, levels, options)
    fan = sheet.spill(
        "K4", "The index by year, with its quantiles", rows, [look.WHOLE, *[look.number(3)] * 5], "kappa_fan"
    )

    def band(at: int) -> Band:
        return Band(
            percent(levels[at, 0]) & " to " & percent(levels[at + 1, 0]), fan[1:, 2 + at], fan[1:, 3 + at]
        )

    line, y = Line("Fitted, then central", fan[1:, 0], fan[1:, 1]), Axis("Change since the first year", "0.0")
    charts.add(
        sheet, "E5:E20", "The index of mortality", YEAR, y, [line], [band(0), band(2)], origin=fan[1, 1]
    )
