"""The shipped pricing workbook in Calc, against the Python API."""

import numpy as np
import pandas as pd
import pytest

import xlmort
from tests.calc import calc
from tests.support import population, shared
from tests.workbooks.support import belgian_book, named, opened, paste, says, shipped
from xlmort_udfs.blocks import write_block
from xlmort_udfs.cells import CellError, table_rows
from xlmort_workbooks.kit.book import ALL_WELL

DATE = "2027-01-01"
PENSION = {"frequency": 12, "timing": "advance", "guarantee": 5, "escalation": 0.02, "spouse_share": 0.6}
CELLS = {
    "payment_frequency": "monthly",
    "timing": "advance",
    "guarantee": 5,
    "escalation": 0.02,
    "spouse_share": 0.6,
}


def enter(book, **cells):
    for name, value in cells.items():
        book.set(name, value)
    book.recalculate(everything=False)


def assert_values(book, **expected):
    assert {name: book.value(name) for name in expected} == pytest.approx(expected, rel=1e-8)
    assert book.errors() == []


def drawn(book, label):
    """Return the distinct points of a chart's line."""
    headers, *rows = book.rows("'Chart data'!A5:CZ400")
    at = headers.index(label)
    return list(dict.fromkeys((row[at - 1], row[at]) for row in rows if row[at - 2] != ""))


def test_every_sheet_follows_the_one_contract():
    men, women = (xlmort.auto_fit(*xlmort.sample_data(sex)) for sex in ("male", "female"))
    terms = PENSION | {"date": DATE, "defer": 1, "refund": 8}
    couple = {"spouse_age": 68, "spouse_basis": men}
    costs = {"expense": 60, "expense_inflation": 0.03}

    def hers(interest=0.02, **more):
        return xlmort.annuity(women, 64, interest, **terms | couple | more)

    def pension(values):
        return (100_000 * 0.95 - 400 - (values[1] - values[0])) / values[0]

    with opened("pricing") as book:
        enter(
            book,
            **CELLS,
            **{"sex": "female", "age": 64, "spouse_age": 68, "deferment": 1, "value_protection": 8},
            **{"initial_expense": 400, "yearly_expense": 60, "expense_inflation": 0.03, "commission": 0.02},
            **{"profit_margin": 0.03, "male_share": 0.7, "flat_rate": 0.02, "lives": 50},
        )
        assert book.value("total_capital") == book.value("capital_per_policy") == "left out"
        enter(book, with_ruin="yes")
        pi = xlmort.first_order_pi(women, 64, 0.01, **terms, **couple)
        assert_values(
            book,
            best_estimate=hers(),
            cash_flow_value=10_000 * hers(),
            gross_premium=(10_000 * hers() + hers(**costs) - hers() + 400) / 0.95,
            pension_bought=pension([hers(), hers(**costs)]),
            prudent_value=xlmort.annuity_quantile(women, 64, 0.995, 0.02, **terms, **couple),
            first_order_premium=hers(pi=pi),
            total_capital=xlmort.ruin_capital(women, 64, 50, 0.02, 0.01, 0.01, **terms, **couple),
        )
        man, woman = (
            np.array([xlmort.annuity(own, 70, 0.02, **terms | other | more) for more in ({}, costs)])
            for own, other in (
                (men, {"spouse_age": 66, "spouse_basis": women}),
                (women, {"spouse_age": 74, "spouse_basis": men}),
            )
        )
        assert book.rows("rate_card")[3] == pytest.approx(
            [70, *map(pension, (man, woman, 0.7 * man + 0.3 * woman))]
        )
        lee_carter = [
            xlmort.lc_fit(*xlmort.sample_data(sex), ages="auto", years="auto") for sex in ("female", "male")
        ]
        for name, expected in {
            "interest": hers(0.03),
            "mortality": hers(pi=1.1),
            "improvement": hers(extra_improvement=0.005),
            "model": xlmort.annuity(
                lee_carter[0], 64, 0.02, **terms, spouse_age=68, spouse_basis=lee_carter[1]
            ),
        }.items():
            assert book.rows(f"sensitivity_to_{name}")[1][1] == pytest.approx(expected, rel=1e-8), name


def test_a_table_with_its_scale_and_then_a_block_are_pasted_in_as_the_basis():
    table, scale = (
        xlmort.read_table(shared("bases", "t3534.xml")),
        xlmort.read_scale(shared("bases", "t3610.xml")),
    )
    improved = xlmort.mort_improve(xlmort.mort_table(table, "q", percentage=0.95), scale, 2012)
    lender = xlmort.auto_fit(*xlmort.sample_data())
    with opened("pricing") as book:
        assert "the sheet Table is empty" in says(book, "basis_choice", "table")
        book.set("given_scale", table_rows(scale))
        assert "Enter it as Base year" in says(book, "given_table", table_rows(table))
        curve = {1: 0.01, 10: 0.02, 30: 0.035}
        enter(
            book,
            base_year=2012,
            percentage=0.95,
            discounting="spot curve",
            spot_curve=[*map(list, curve.items())],
        )
        best = xlmort.annuity(improved, 65, curve, date=DATE)
        risky = xlmort.mort_risk(improved, lender)
        quantile = xlmort.annuity_quantile(risky, 65, 0.995, curve, date=DATE)
        assert_values(book, best_estimate=best, cash_flow_value=10_000 * best)
        assert book.value("prudent_value") == "left out"
        assert "Danish sample" not in str(book.rows("Workings!G6:G150"))
        enter(book, with_quantiles="yes")
        assert_values(book, prudent_value=quantile)
        assert "borrow the trend risk of the Danish sample" in book.value("status")
        assert "at 95% with the sheet Scale" in book.value("heading") and book.rows("rate_card")[0][2] == ""

        enter(book, basis_choice="pasted block", pasted_block=write_block(improved))
        assert_values(book, best_estimate=best, prudent_value=quantile)

        model = xlmort.lc_fit(*xlmort.sample_data("female"), ages=(60, 95))
        book.clear("pasted_block")
        enter(book, pasted_block=write_block(model))
        assert_values(book, prudent_value=xlmort.annuity_quantile(model, 65, 0.995, curve, date=DATE))
        assert book.value("status") == ALL_WELL


def test_the_largest_data_fit_and_smaller_ones_need_no_other_change():
    random = np.random.default_rng(1)
    ages, years = np.arange(131), np.arange(1726, 2026)
    kappa = np.cumsum(random.normal(-0.005, 0.01, years.size))
    exposures = pd.DataFrame(1e6, ages, years)
    deaths = pd.DataFrame(random.poisson(1e6 * np.exp(-8 + 0.07 * ages[:, None] + kappa)), ages, years)
    with opened("pricing") as book:
        for name in ("female_deaths", "female_exposures"):
            book.clear(name)
        for name, value in {
            "model_choice": "Lee-Carter",
            "fit_ages": "0 to 130",
            "fit_years": "1726 to 2025",
        }.items():
            book.set(name, value)
        book.set("sensitivity_to_model", [["Lee-Carter"]] * 3)
        paste(book, deaths=deaths, exposures=exposures)
        model = xlmort.lc_fit(deaths, exposures)
        assert_values(book, best_estimate=xlmort.annuity(model, 65, 0.03, date=DATE))
        assert [age for age, _ in drawn(book, "alpha")] == list(ages)

        deaths, exposures = (frame.loc[70:89, 1980:1999] for frame in xlmort.sample_data("female"))
        for name, value in {"fit_ages": "auto", "fit_years": "auto", "leave_out": "1985, 1990-1991"}.items():
            book.set(name, value)
        paste(book, deaths=deaths, exposures=exposures)
        model = xlmort.lc_fit(deaths, exposures, weights=dict.fromkeys((1985, 1990, 1991), 0))
        assert_values(book, age_in_force=70, best_estimate=xlmort.annuity(model, 70, 0.03, date=DATE))
        assert np.array(drawn(book, "beta")) == pytest.approx(model.info("beta").reset_index().to_numpy())


def test_the_status_line_is_red_for_errors_and_contradictions_and_amber_for_doubts():
    with opened("pricing") as book:
        assert book.value("status").startswith("Warning: The data fitted end in 2012, 15 years before")
        assert says(book, "valuation_year", 2013) == ALL_WELL
        for place, bad, good, words in [
            ("age", 10, "auto", "age is 10"),
            ("flat_rate", 4, 0.03, "For 4 percent"),
            ("flat_rate", None, 0.03, "Flat interest rate is not a number"),
            ("discounting", "spot curve", "flat rate", "has none"),
            ("Exposures!A138", 131, None, "runs past 132 rows"),
        ]:
            status = says(book, place, bad)
            assert status.startswith("Error") and words in status
            book.set(place, good)

        book.enter("'Rate card'!M30", "=1/0")
        assert says(book, "amount", 500).startswith("Error: The sheet Rate card shows an error")
        book.clear("'Rate card'!M30")
        assert "the quantile is below the best estimate" in says(book, "prudent_value", 11)
        book.set("prudent_value", 20)

        assert "is not used" in says(book, "spot_curve", [[1, 0.03], [2, 0.03]])
        book.set("discounting", "spot curve")
        assert "The curve is of 2011-12-31" in says(book, "curve_date", 40908)
        assert says(book, "curve_date", 41274) == ALL_WELL
        corrected = [[book.value(f"Deaths!B{row}") + 1] for row in (7, 8, 9)]
        assert says(book, "Deaths!B7", corrected) == ALL_WELL

        for name, frame in zip(("deaths", "exposures"), xlmort.sample_data("female"), strict=True):
            book.set(name, table_rows(frame.loc[:90, :2000].rename_axis("age")))
        book.recalculate(everything=False)
        assert "starts with new data but ends with the old" in book.value("status")
        messages = str(book.rows("Workings!G6:G150"))
        assert "Name their source" in messages and "still has the Danish sample" in messages


def test_slow_figures_are_left_out_where_they_are_slow_and_come_back_when_asked_for():
    def shown():
        cells = [*map(book.value, ("prudent_value", "total_capital")), book.rows("quantiles_by_age")[1][2]]
        assert book.errors() == [] and not book.value("status").startswith("Error")
        return [isinstance(cell, float) for cell in (*cells, book.rows("capital_by_size")[0][1])]

    with opened("pricing") as book:
        for edit, expected in [
            ({}, [True, True, False, False]),
            ({"model_choice": "Lee-Carter"}, [True] * 4),
            ({"with_ruin": "no"}, [True, False, True, False]),
            ({"with_ruin": "auto", "with_quantiles": "no"}, [False, True, False, True]),
            ({"with_quantiles": "auto", "model_choice": "Cairns-Blake-Dowd"}, [False] * 4),
            ({"risk_tables": "yes"}, [True] * 4),
            (
                {"risk_tables": "auto", "model_choice": "Lee-Carter", "spouse_share": 0.5},
                [True, True, False, False],
            ),
        ]:
            enter(book, **edit)
            assert shown() == expected, edit


def test_a_row_can_be_inserted_into_the_rate_card():
    with opened("pricing") as book:
        book.insert_copy("'Rate card'!A12")
        book.set("'Rate card'!A12", 62)
        book.recalculate(everything=False)
        card = book.rows("rate_card")
        women = xlmort.auto_fit(*xlmort.sample_data("female"))
        assert [row[0] for row in card] == [55, 60, 62, 65, 70, 75, 80]
        assert card[2][2] == pytest.approx(100_000 / xlmort.annuity(women, 62, 0.03, date=DATE))


def test_without_macros_the_summary_shows_its_saved_results_but_never_for_an_edited_formula():
    with calc().open(shipped("pricing"), macros=False) as book:
        assert book.value("best_estimate") == named(shipped("pricing").read_bytes(), "best_estimate")
        assert "Macros are off" in book.value("status") and "values.xlsx" in book.value("status")
        book.enter("best_estimate", '=ANNUITY(model;65;0.03;"frequency=12")')
        assert isinstance(book.value("best_estimate"), CellError)


def test_a_workbook_from_the_belgian_files_gives_denuit_and_frostigs_figures(tmp_path):
    stored = belgian_book(tmp_path, "pricing", "--sex=male", f"--date={DATE}")
    assert named(stored, "heading") == f"At {DATE}: BEL_Deaths_1x1.txt, male; AUTO_FIT; interest 3%"
    model = xlmort.auto_fit(*population("belgium_male"))
    assert named(stored, "best_estimate") == pytest.approx(
        xlmort.annuity(model, 65, 0.03, date=DATE), rel=1e-6
    )
    with calc().open(tmp_path / "belgium.xlsm") as book:
        book.automatic(False)
        enter(
            book,
            **{
                "model_choice": "Lee-Carter",
                "fit_ages": "65-100",
                "fit_years": "1970-2002",
                "closure": "none",
            },
            **{"flat_rate": 0.03927, "valuation_year": 2005, "known_until": 2005, "max_age": 100},
        )
        assert book.value("best_estimate") == pytest.approx(11.37335, abs=1e-3)
        assert book.value("prudent_pi") == pytest.approx(0.815336, abs=1e-5)
        at_65 = book.rows("quantiles_by_age")[1]
        assert (at_65[1], at_65[-1]) == pytest.approx(
            (book.value("best_estimate"), book.value("prudent_value"))
        )
        assert book.rows("capital_by_size")[3][:2] == pytest.approx([1000, book.value("total_capital")])
        enter(book, criterion="first_year")
        assert book.value("prudent_pi") == pytest.approx(0.9320, abs=1e-3)
        assert (book.value("ruin_limit"), book.errors()) == ("needs path", [])
