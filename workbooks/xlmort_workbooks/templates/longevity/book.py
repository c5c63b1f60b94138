"""The longevity-risk workbook: its tabs, and the summary that gives the answer."""

from xlmort_workbooks.kit import look
from xlmort_workbooks.kit.assumptions import interest_in_words
from xlmort_workbooks.kit.basis import basis_tabs
from xlmort_workbooks.kit.book import Book
from xlmort_workbooks.kit.charts import Charts
from xlmort_workbooks.kit.data_sheets import DATA_TABS
from xlmort_workbooks.kit.excel_functions import AND, FIXED, IF, OR, iso_date, percent
from xlmort_workbooks.kit.formulas import udf
from xlmort_workbooks.kit.panels import Assumptions, Results
from xlmort_workbooks.kit.switches import Study, Switch
from xlmort_workbooks.templates.longevity import fans, group, hedges, indexed, opinions, pool
from xlmort_workbooks.templates.longevity.inputs import Start, Terms, annuitant_inputs, basis_in_force

TABS = {
    fans.TAB: "Fan charts of the death rate, and of period and cohort life expectancy.",
    group.TAB: "The group's present value under four assumptions, and its capital.",
    indexed.TAB: "How much risk indexed and delayed annuities leave with the insurer.",
    pool.TAB: "Who bears which risk: a plain annuity, an indexed one and a pool.",
    hedges.TAB: "What swaps, bonds, forwards and assurances cost, and the capital that they free.",
    opinions.TAB: "A plan's liability under two opinions. Enter its members there.",
    fans.METHODS: "The four methods of quantiles side by side.",
    "Interest": DATA_TABS["Interest"],
    **basis_tabs(),
}

_SWITCHES = (
    ("with_group", group.TAB, "The capital of the group."),
    ("with_indexed", indexed.TAB, "Three designs that share the risk."),
    ("with_pool", pool.TAB, "Members who share their own risk."),
    ("with_hedges", hedges.TAB, "Five instruments. The slowest sheet."),
    ("with_opinions", opinions.TAB, "Needs a fitted model."),
    ("with_methods", fans.METHODS, "A check of the quantiles by simulation."),
)
"""Each switch's name, tab and note, for the tabs that start switched off."""
_VALUE, _MONEY = look.number(4), look.number()


def longevity_book(start: Start) -> Book:
    """Return the longevity-risk workbook."""
    book = Book("Longevity risk", ["Summary", *TABS])
    summary = book.sheet("Summary", "answer", book.title, "", [33, 14, 23, 2, 21, 20, 13, 14, 50], 3)
    panel = Assumptions(book, summary, "E4")
    annuitants = annuitant_inputs(book, panel, start)
    panel.group("Slow figures: each makes edits slower")
    on, note = start.slow_figures, "auto: where the model has one period index."
    with_quantiles = Switch(panel, "with_quantiles", "Quantiles", note, on, automatic=True)
    note = "auto: on AUTO_FIT or Lee-Carter as the basis."
    with_fans = Switch(panel, "with_fans", fans.TAB, note, on, automatic=True)
    studies = {tab: Switch(panel, name, tab, note, on).study() for name, tab, note in _SWITCHES}
    terms = basis_in_force(book, panel, start, annuitants)
    fitter, is_fitted = terms.bases.fitter, terms.bases.is_fitted
    quantiles = with_quantiles.study(AND(fitter.has_one_index, OR(is_fitted, terms.borrows)))
    studies[fans.TAB] = with_fans.study(AND(is_fitted, fitter.is_one_of("auto", "lee-carter")))
    day, rates = iso_date(terms.when.date), interest_in_words(book, terms.interest)
    book.head(summary, "At " & day & ": " & terms.bases.title & "; " & rates)
    charts = Charts(book)
    results = Results(summary, "A4", "Results", book)
    _one_life(book, results, terms, quantiles)
    fans.fans_sheet(book, charts, panel, terms, studies[fans.TAB])
    fans.methods_sheet(book, terms, studies[fans.METHODS])
    _group(book, charts, results, terms, studies[group.TAB])

    study = studies[indexed.TAB]
    results.group("Trend risk that the insurer keeps")
    for label, kept in indexed.indexed_sheet(book, panel, terms, study):
        results.add(label, study.headline(kept), "of a plain annuity's", look.share(0))

    study = studies[pool.TAB]
    results.group("A member's payment in a bad case")
    for label, payment in pool.pool_sheet(book, charts, panel, terms, study):
        unit = percent(1 - terms.confidence) & " quantile, lifetime mean"
        results.add(label, study.headline(payment), unit, look.share())

    study = studies[hedges.TAB]
    results.group("Capital that a hedge frees")
    for label, freed in hedges.hedges_sheet(book, charts, terms, study):
        results.add(label, study.headline(freed), "of the group's capital", look.share(0))

    _opinions(results, opinions.opinions_sheet(book, charts, panel, terms, studies[opinions.TAB]))
    end = max(panel.row, results.row)
    summary.print_to((end, len(summary.widths) - 1))
    book.contents(summary, end + 1, TABS)
    return book


def _one_life(book: Book, panel: Results, terms: Terms, quantiles: Study) -> None:
    options = book.options("quantile_options", {"year": terms.year, **quantiles.option})
    level, years = percent(terms.confidence) & " quantile", look.number(2)
    panel.group("Annuity for " & terms.who & " aged " & terms.age)
    best = udf("ANNUITY", terms.basis, terms.age, terms.interest, terms.valuation)
    best = panel.add("Best estimate", best, "for 1 a year", _VALUE | look.BOLD, "best_estimate")
    high = udf("ANNUITY_QUANTILE", terms.model, terms.age, terms.confidence, terms.interest, options)
    high = panel.add(level, high, quantiles.unit("for 1 a year"), _VALUE, "prudent_value")
    panel.add(
        "Margin for longevity", quantiles.headline(high / best - 1), "of the best estimate", look.share(2)
    )
    panel.group("Cohort life expectancy")
    expected = udf("LIFE_EXPECTANCY", terms.basis, terms.age, terms.valuation)
    expected = panel.add("Best estimate", expected, "years", years | look.BOLD, "expectancy")
    longer = udf("LE_QUANTILE", terms.model, terms.age, terms.confidence, options)
    longer = panel.add(level, longer, "years", years, "prudent_expectancy")
    book.check("Annuity", best)
    book.check("Its quantile", high)
    # The median may lie a little below the best estimate, so only a quantile well above it is compared.
    in_the_tail = terms.confidence > 0.7
    book.in_order(("the best estimate", best), ("the quantile", IF(in_the_tail, high, "")))
    book.in_order(("life expectancy", expected), ("its quantile", IF(in_the_tail, longer, "")))


def _group(book: Book, charts: Charts, panel: Results, terms: Terms, study: Study) -> None:
    closed = group.group_sheet(book, charts, terms, study)
    panel.group("Capital per policy, group of " & FIXED(terms.lives, 0))
    central, stochastic, prudent = map(study.headline, closed.capitals.each())
    panel.add("Without trend risk", central, "for 1 a year", _VALUE)
    panel.add("Under the stochastic model", stochastic, "simulated", _VALUE | look.BOLD, "stochastic_capital")
    panel.add("On the first-order basis", prudent, "a safe upper bound", _VALUE, "first_order_capital")
    share = study.headline(closed.systematic_share)
    panel.add("Risk that pooling cannot remove", share, "of the variance", look.share())


def _opinions(panel: Results, plan: opinions.Opinions) -> None:
    panel.group("A plan under experts' opinions")
    labels, headline = ("On the model", "Opinion 1", "Opinion 2"), plan.study.headline
    for label, liability in zip(labels, plan.liabilities.each(), strict=True):
        panel.add(label, headline(liability), "money", _MONEY)
    change = headline(plan.change)
    panel.add("From opinion 1 to opinion 2", change, "of the liability", look.SIGNED_SHARE | look.BOLD)
    gain = headline(plan.sensitivity)
    panel.add("Per 0.1 month a year of error", gain, "money, at opinion 1", _MONEY, "sensitivity")
