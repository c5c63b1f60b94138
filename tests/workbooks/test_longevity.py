"""The shipped longevity-risk workbook in Calc, against the Python API."""

import numpy as np
import pandas as pd
import pytest

import xlmort
from tests.support import population, shared
from tests.workbooks.support import belgian_book, named, opened, paste, says
from xlmort_udfs.cells import table_rows


def numbers(book, name):
    return np.array([row[1:] for row in book.rows(name)[1:] if row[0] != ""])


def test_other_data_and_assumptions_give_the_engines_numbers_and_bad_inputs_are_named():
    deaths, exposures = (frame.loc[55:95, 1995:2010] for frame in xlmort.sample_data("female"))
    model = xlmort.lc_fit(deaths, exposures, drift_uncertainty=True)
    changes = {"age": 70, "flat_rate": 0.02, "confidence": 0.99, "paths": 1000, "drift_uncertainty": "yes"}
    changes |= {"horizon": 10, "lives": 200, "index_floor": 0.95, "delay": 15}
    changes |= {"opinion_unit": "years", "opinion_1": 18, "opinion_2": 19, "target_year": 2030}
    changes |= {"model_choice": "Lee-Carter", "valuation_year": 2010, "revision": "yes"}
    changes |= {
        f"with_{name}": "yes" for name in ("group", "indexed", "pool", "hedges", "opinions", "methods")
    }
    with opened("longevity") as book:
        book.clear("female_deaths")
        book.clear("female_exposures")
        book.set("hedge_terms", [[0.5, 0.04, None], [None] * 3, [None, None, 15]])
        for name, value in changes.items():
            book.set(name, value)
        paste(book, deaths=deaths, exposures=exposures)
        assert "Name their source" in book.value("status")
        assert book.errors() == []

        for measure, first in (("m", 1995), ("period_le", 1995), ("cohort_le", 2010)):
            fan = xlmort.fan_table(
                model, 70, [0.01, 0.1, 0.9, 0.99], measure=measure, years=(first, 2020), step=5
            )
            assert numbers(book, f"{measure}_fan") == pytest.approx(fan.to_numpy(), rel=1e-7)
        for at, method in enumerate(("tight", "upper", "lower"), 3):
            expected = xlmort.annuity_quantile(model, 70, 0.99, 0.02, method=method)
            assert book.rows("methods")[-1][at] == pytest.approx(expected, rel=1e-8)

        ages = np.array([55, 55, 60, 65, 70])
        plan = pd.DataFrame({"age": ages, "amount": 1e6, "defer": 70 - ages})
        steered = xlmort.forced_drift(model, 70, 19, 2030)
        assert book.rows("opinions")[3][5] == pytest.approx(
            xlmort.value_portfolio(steered, plan, 0.02).liability
        )
        assert book.rows("steered_expectancy")[20][1:] == pytest.approx([18, 19], abs=0.01)

        indexed = xlmort.indexed_risk(model, 70, 0.99, 0.02, defer=15, floor=0.95, cap=1.1, sims=1000)
        assert book.rows("indexed_designs")[1][5] == pytest.approx(indexed.loc["quantile less mean", "ratio"])
        stochastic = xlmort.group_quantile(model, 70, 200, 0.99, 0.02, sims=1000) / 200
        prudent = xlmort.ruin_capital(model, 70, 200, 0.02, 0.005, 0.005) / 200
        assert book.value("stochastic_capital") == pytest.approx(stochastic)
        assert book.value("first_order_capital") == pytest.approx(prudent)
        assert prudent > stochastic

        pool = model, 70, 200, [0.01, 0.1, 0.5, 0.9, 0.99], 0.02
        payments = xlmort.pooled_annuity(*pool, revision=True, sims=1000)
        assert numbers(book, "pool_fan") == pytest.approx(payments.to_numpy())
        shared_risk = xlmort.pooled_annuity(*pool, output="comparison", sims=1000)
        for at, heading in ((4, "member's payment: 1%"), (6, "insurer's cost: 99%")):
            assert [row[at] for row in book.rows("risk_sharing")] == pytest.approx(
                shared_risk[heading].tolist()
            )

        annuities = pd.DataFrame({"age": [70], "amount": 10_000, "count": 200})
        assurances = pd.DataFrame({"age": [60], "sum_assured": 100_000, "count": 5_000})
        for at, instrument, deal in (
            (0, "indemnity_swap", {"notional": 0.5, "fee": 0.04}),
            (2, "survivor_bond", {"maturity": 15}),
            (4, assurances, {}),
        ):
            hedge = xlmort.longevity_hedge(model, annuities, instrument, 0.02, prob=0.99, sims=1000, **deal)
            figures = hedge.loc[
                ["notional", "price", "capital before", "capital after", "capital freed"], "value"
            ]
            assert book.rows("hedges")[at][1:6] == pytest.approx(figures.tolist())

        for name in ("group", "indexed", "pool", "hedges", "methods"):
            book.set(f"with_{name}", "no")
        assert "target_year" in says(book, "target_year", 2000)
        assert "age is 30" in says(book, "age", 30)


def test_a_table_gives_the_best_estimate_and_borrows_the_risk_of_its_own_sex():
    his, hers = (xlmort.read_table(shared("files", "TGF05-TGH05.xls"), name) for name in ("TGH05", "TGF05"))
    table = xlmort.mort_table(hers, "lx", by="generation")
    model = xlmort.mort_risk(table, xlmort.auto_fit(*xlmort.sample_data("female")))
    changes = {"given_table": table_rows(his), "female_given_table": table_rows(hers), "sex": "female"}
    changes |= {"basis_choice": "table", "table_kind": "lx", "table_by": "generation", "with_opinions": "yes"}
    changes |= {"with_fans": "yes"}
    with opened("longevity") as book:
        for name, value in changes.items():
            book.set(name, value)
        book.recalculate(everything=False)
        assert book.errors() == []
        assert book.value("best_estimate") == pytest.approx(xlmort.annuity(table, 65, 0.03, year=2027))
        quantile = xlmort.annuity_quantile(model, 65, 0.995, 0.03, year=2027)
        assert book.value("prudent_value") == pytest.approx(quantile)
        assert book.rows("cohort_le_fan")[1][:2] == pytest.approx([2027, book.value("expectancy")])
        assert book.value("sensitivity") == "left out"
        book.set("with_fans", "auto")
        assert not says(book, "with_quantiles", "no").startswith("Error")
        assert (book.value("prudent_value"), book.value("cohort_le_fan"), book.errors()) == (
            "left out",
            "",
            [],
        )
        book.set("with_quantiles", "auto")
        assert "contradict each other" in says(book, "prudent_value", 12)


def test_a_workbook_from_the_belgian_files_holds_their_life_expectancy(tmp_path):
    flags = "--sex=male --ages=60-95 --years=1980-2010 --age=80 --date=2012-12-31"
    stored = belgian_book(tmp_path, "longevity", *flags.split())
    model = xlmort.auto_fit(*population("belgium_male"), ages=(60, 95), years=(1980, 2010))
    assert named(stored, "expectancy") == pytest.approx(
        xlmort.life_expectancy(model, 80, year=2013), rel=1e-6
    )
