"""A portfolio's distribution and capital, against the functions for one cohort and simulated lives."""

from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np
import pandas as pd
import pytest

import xlmort
from tests.capital.lives import simulated_book
from tests.valuation.bases import RULES, makeham, model, standard
from tests.valuation.books import complete_points, mixed_points
from xlmort import InputError, annuity, annuity_quantile
from xlmort.capital.first_order.pi import first_order_pi
from xlmort.capital.group.risk import group_quantile
from xlmort.capital.group.ruin import ruin_capital
from xlmort.capital.one_year.value_at_risk import one_year_var
from xlmort.capital.portfolio import individuals, ruin
from xlmort.capital.portfolio.individuals import spread_of
from xlmort.capital.portfolio.own_deaths import CentralDeaths, OwnDeaths
from xlmort.capital.portfolio.risk import portfolio_distribution, portfolio_quantile
from xlmort.capital.portfolio.ruin import portfolio_pi, portfolio_ruin_capital
from xlmort.capital.portfolio.solvency import capital_table
from xlmort.valuation.portfolio.liability import value_portfolio
from xlmort.valuation.portfolio.survival import side_by_side


def group(count, basis=None, age=65, **terms):
    return value_portfolio(
        basis or model(), pd.DataFrame({"age": [age], "amount": [1], "count": [count]}), 0.03, **terms
    )


@cache
def mixed(size=25):
    return value_portfolio(model(), mixed_points(size), 0.03, female_basis=model("female"), max_age=105)


def test_one_row_has_the_quantiles_of_its_annuity():
    terms = {"frequency": 12, "guarantee": 5, "defer": 2.5, "year": 2020}
    ours = portfolio_quantile(group(1, age=65.4, **terms), [0.005, 0.5, 0.995])
    pd.testing.assert_series_equal(
        ours, annuity_quantile(model(), 65.4, [0.005, 0.5, 0.995], 0.03, **terms), rtol=1e-10
    )


def test_a_couple_has_the_quantile_of_its_annuity():
    two = {"spouse_age": 61.2, "spouse_share": 0.6}
    points = pd.DataFrame([{"age": 65.5, "sex": "male", "amount": 1, **two}])
    portfolio = value_portfolio(model(), points, 0.03, female_basis=model("female"))
    single = annuity_quantile(
        model(), 65.5, 0.995, 0.03, spouse_basis=model("female"), correlation=0.3, **two
    )
    assert portfolio_quantile(portfolio, 0.995, correlation=0.3) == pytest.approx(single, rel=1e-10)


def test_tight_agrees_with_simulation():
    settings = {"method": "simulation", "sims": 1500}
    value, error = (
        portfolio_quantile(mixed(), 0.95, output=o, **settings) for o in ("value", "standard_error")
    )
    assert 0 < error < 1e-3 * value
    assert portfolio_quantile(mixed(), 0.95) == pytest.approx(value, abs=3 * error)


@pytest.mark.parametrize(("rule", "book"), list(zip(RULES, (complete_points, mixed_points), strict=False)))
def test_fixed_tables_give_the_distribution_of_simulated_lives(rule, book):
    points, bases = book(12, seed=4), {"male": standard(), "female": standard(0.7)}
    portfolio = value_portfolio(standard(), points, 0.03, female_basis=standard(0.7), fractional=rule)
    draws = simulated_book(points, bases, 100_000, fractional=rule)
    table = portfolio_distribution(portfolio, prob=[0.05, 0.95], sims=4000).table()
    expected = [portfolio.liability, draws.std(), *np.quantile(draws, [0.05, 0.95])]
    assert (abs(table["total"] - expected) < 3.5 * table["total standard error"]).all()
    assert table["systematic"].iloc[2:].tolist() == pytest.approx([portfolio.liability] * 2)
    capital = portfolio_ruin_capital(portfolio, 0.01, 0.05)
    assert (draws > capital).mean() == pytest.approx(0.05, abs=3 * np.sqrt(0.05 * 0.95 / draws.size))


@pytest.mark.parametrize("count", [20, 2000])
def test_total_risk_of_like_lives_agrees_with_the_group_functions(count):
    row = portfolio_distribution(group(count, max_age=105), prob=0.95, sims=2000).table().loc[0.95]
    peer = group_quantile(model(), 65, count, 0.95, 0.03, max_age=105)
    assert row["total"] == pytest.approx(peer, abs=3.5 * row["total standard error"])
    assert row["total"] > row["systematic"]


def test_deaths_on_the_central_rates_spread_as_those_on_each_scenarios_rates():
    points = complete_points(260).assign(frequency=1)
    portfolio = value_portfolio(model(), points, 0.03, max_age=100)
    mortality, generator = portfolio.mortality, np.random.default_rng(1)
    (cells,) = mortality.projections(mortality.bases)
    rates = side_by_side([cells.rates(generator.standard_normal((1500, len(cells.shocks))))])
    quick, full = (kind(portfolio, generator).surprise(rates) for kind in (CentralDeaths, OwnDeaths))
    assert abs(quick.mean()) < 3 * quick.std() / np.sqrt(quick.size)
    assert quick.std() == pytest.approx(full.std(), rel=0.07)


def test_cumulants_are_those_of_the_whole_distribution(monkeypatch):
    monkeypatch.setattr(individuals, "_MOST_ATOMS", 100_000)
    portfolio = value_portfolio(model(), complete_points(40).assign(frequency=1), 0.03, max_age=105)
    followed = individuals.individuals(
        portfolio.policies, np.arange(40), portfolio.mortality, portfolio.curve
    )
    for one, mean in zip(followed, portfolio.values, strict=True):
        lives = one.distribution(1)
        moments = [lives.chances @ (lives.values - mean) ** power for power in (2, 3)]
        assert one.cumulants().tolist() == pytest.approx([mean, *moments], rel=1e-8)


def test_a_sample_gives_the_spread_of_many_rows(monkeypatch):
    portfolio = mixed(900)
    arguments = (
        portfolio.policies,
        np.arange(900),
        portfolio.policies.count,
        portfolio.mortality,
        portfolio.curve,
    )
    deviation, _ = spread_of(*arguments)
    monkeypatch.setattr(individuals, "_SAMPLE", 600)
    assert spread_of(*arguments)[0] == pytest.approx(deviation, rel=0.01)


def test_like_lives_have_the_ruin_capital_of_their_group():
    assert portfolio_pi(group(30), 0.01) == pytest.approx(first_order_pi(model(), 65, 0.01), rel=1e-9)
    assert portfolio_ruin_capital(group(30), 0.01, 0.01) == pytest.approx(
        ruin_capital(model(), 65, 30, 0.03, 0.01, 0.01), rel=1e-7
    )


def test_the_smaller_policies_may_be_summed_by_their_cumulants(monkeypatch):
    points = mixed_points(320).assign(frequency=1)
    portfolio = value_portfolio(model(), points, 0.03, max_age=100)
    capital = portfolio_ruin_capital(portfolio, 0.01, 0.005, pi=0.85)
    monkeypatch.setattr(ruin, "LARGEST", 500)
    assert capital == pytest.approx(portfolio_ruin_capital(portfolio, 0.01, 0.005, pi=0.85), rel=1e-5)


def test_pi_is_breached_somewhere_with_the_stated_chance():
    portfolio, paths = mixed(), 4000
    pi = portfolio_pi(portfolio, 0.1)
    cells = portfolio.mortality.projections(portfolio.mortality.bases)
    normals = np.random.default_rng(3).standard_normal((paths, len(cells[0].shocks)))
    lowest = np.minimum(*((part.rates(normals) / part.central()).min(axis=1) for part in cells))
    assert (lowest < pi).mean() == pytest.approx(0.1, abs=3 * np.sqrt(0.09 / paths))
    assert pi < first_order_pi(model(), 70, 0.1, max_age=105)


def test_the_standard_shock_on_q_and_on_m():
    q = makeham()
    lower = xlmort.mort_table(q.where(q == 1, 0.8 * q), "q")
    portfolio = group(1, standard(), 65.5, frequency=12)
    on_q, on_m = (capital_table(portfolio, **o).loc["standard shock"] for o in ({}, {"shock_on": "m"}))
    assert on_q["liability"] == pytest.approx(annuity(lower, 65.5, 0.03, frequency=12), rel=1e-12)
    assert on_m["liability"] == pytest.approx(
        annuity(standard(), 65.5, 0.03, frequency=12, pi=0.8), rel=1e-12
    )
    assert on_q["capital"] > on_m["capital"] > 0
    assert capital_table(portfolio).loc["run-off quantile", "note"] == "needs a stochastic model"
    with pytest.raises(InputError, match="'prob' has no effect"):
        capital_table(portfolio, prob=0.99)


def test_leaving_the_run_off_quantile_out_changes_no_other_row():
    deaths, exposures = (part.loc[70:89, 1998:] for part in xlmort.sample_data("male"))
    portfolio = value_portfolio(xlmort.lc_fit(deaths, exposures, close="none"), 70, 0.03)
    for more in ({}, {"deaths": deaths, "exposures": exposures, "prob": 0.9, "sims": 100}):
        whole, quick = (capital_table(portfolio, run_off=wanted, **more) for wanted in (True, False))
        assert quick.drop("run-off quantile").equals(whole.drop("run-off quantile"))
        assert quick.loc["run-off quantile", "note"] == "left out"
        assert np.isnan(quick.loc["run-off quantile", "capital"])
    with pytest.raises(InputError, match="'prob' has no effect"):
        capital_table(portfolio, run_off=False, prob=0.99)


def test_the_table_of_one_annuity_repeats_its_own_functions():
    deaths, exposures = xlmort.sample_data("male")
    with ThreadPoolExecutor(2) as pool:
        table = capital_table(
            value_portfolio(model(), 70, 0.03),
            deaths=deaths,
            exposures=exposures,
            prob=0.95,
            sims=100,
            executor=pool,
        )
    one_year = one_year_var(model(), deaths, exposures, 70, 0.95, 0.03, sims=100)
    assert table.loc["run-off quantile", "liability"] == pytest.approx(
        annuity_quantile(model(), 70, 0.95, 0.03), rel=1e-10
    )
    figures = table.loc["one-year value-at-risk", ["capital", "standard error"]].tolist()
    assert figures == pytest.approx([one_year.value_at_risk, one_year.standard_error], rel=1e-8)


def test_one_year_capital_of_two_fits_adds_by_their_correlation():
    men, women = ([part.loc[70:89, 1998:] for part in xlmort.sample_data(sex)] for sex in ("male", "female"))
    fits = [xlmort.lc_fit(*counts, close="none") for counts in (men, women)]
    points = pd.DataFrame({"age": [70, 80], "sex": ["male", "female"], "amount": [1, 1]})
    portfolio = value_portfolio(fits[0], points, 0.03, female_basis=fits[1])
    a = one_year_var(fits[0], *men, 70, 0.9, 0.03, sims=100).value_at_risk
    b = one_year_var(fits[1], *women, 80, 0.9, 0.03, sims=100).value_at_risk
    given = {"deaths": men[0], "exposures": men[1], "prob": 0.9, "sims": 100, "correlation": 0.5}
    table = capital_table(portfolio, female_deaths=women[0], female_exposures=women[1], **given)
    assert table["capital"].iloc[-1] == pytest.approx(np.sqrt(a * a + b * b + a * b), rel=1e-8)
    with pytest.raises(InputError, match="Give female_deaths"):
        capital_table(portfolio, **given)


def test_a_portfolio_that_is_worth_nothing_needs_no_capital():
    assert portfolio_ruin_capital(group(0), 0.01, 0.01) == 0
    assert not portfolio_distribution(group(0), sims=200).table().to_numpy().any()
    assert capital_table(group(0))["capital"].iloc[:3].tolist() == [0, 0, 0]
