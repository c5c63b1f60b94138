"""The shipped portfolio workbook in Calc, against the Python API."""

import pytest
from python_calamine import CalamineWorkbook

import xlmort
from tests.support import population, shared
from tests.workbooks.support import belgian_book, named, opened, paste, says
from xlmort_udfs.cells import table_rows
from xlmort_workbooks.basis_flags import BasisFlags
from xlmort_workbooks.kit.book import ALL_WELL
from xlmort_workbooks.templates.portfolio import build

DATE = "2027-01-01"
OLD_DATA = "Warning: The data fitted end in 2012"
POLICIES = [
    ["sex", "birth", "amount", "count", "frequency"],
    ["male", "1948-03-01", 12_000, 30, 12],
    ["female", "1943-11-20", 8_000, 50, 1],
]


def enter(book, **cells):
    for name, value in cells.items():
        book.set(name, value)
    book.recalculate(everything=False)


def assert_values(book, **expected):
    assert {name: book.value(name) for name in expected} == pytest.approx(expected, rel=1e-7)
    assert book.errors() == []


def test_pasted_policies_and_data_give_the_engines_numbers():
    men, women = (
        [frame.loc[60:95, 1990:] for frame in xlmort.sample_data(sex)] for sex in ("female", "male")
    )
    counts = dict(zip(("deaths", "exposures", "female_deaths", "female_exposures"), men + women, strict=True))
    with opened("portfolio") as book:
        book.clear("policies")
        book.set("policies", POLICIES)
        changes = {"valuation_date": 41639, "flat_rate": 0.02, "model_choice": "Lee-Carter", "regime": "uk"}
        changes |= {"refits": 200, "scenarios": 200, "with_ruin": "yes"}
        for name, value in (changes | {"confidence": 0.99, "shock_on": "m", "correlation": 0.5}).items():
            book.set(name, value)
        paste(
            book, male_deaths=men[0], male_exposures=men[1], female_deaths=women[0], female_exposures=women[1]
        )
        assert "Name their source" in book.value("status")
        valued = xlmort.value_portfolio(
            xlmort.lc_fit(*men), POLICIES, 0.02, female_basis=xlmort.lc_fit(*women), date="2013-12-31"
        )
        capital = xlmort.capital_table(
            valued, shock_on="m", prob=0.99, correlation=0.5, sims=200, refit="tail", **counts
        )
        margin = xlmort.risk_margin(valued, regime="uk", shock_on="m")
        assert_values(
            book,
            valuation_year_in_force=2014,
            liability=valued.liability,
            mean_duration=valued.duration,
            margin_for_longevity=margin,
            provisions=valued.liability + margin,
            shock_capital=capital["capital"].iloc[1],
            run_off_capital=capital["capital"].iloc[2],
            one_year_capital=capital["capital"].iloc[3],
            one_year_error=capital["standard error"].iloc[3],
            ruin_total=xlmort.portfolio_ruin_capital(valued, 0.01, 0.01, correlation=0.5),
        )
        assert [row[5] for row in book.rows("by_policy")[1:3]] == pytest.approx(
            valued.by_policy()["liability"].tolist()
        )
        spread = xlmort.portfolio_distribution(valued, correlation=0.5, sims=200)
        assert book.rows("distribution")[2][1:] == pytest.approx(spread.table().iloc[1].tolist())

        enter(book, scenarios=0, with_ruin="no", refits=0)
        assert not says(book, "Policies!C3", "male").startswith("Error")
        assert book.value("correlation_in_force") == "one trend"
        assert "contradict each other" in says(book, "liability", 1e6)
        assert "at least 200 refits" in says(book, "refits", 50)
        assert "row 3" in says(book, "Policies!E3", -1)


def test_tables_by_generation_value_assurances_and_expenses_and_one_sex_is_warned_of():
    his, hers = (xlmort.read_table(shared("files", "TGF05-TGH05.xls"), name) for name in ("TGH05", "TGF05"))
    men, women = (xlmort.mort_table(table, "lx", by="generation") for table in (his, hers))
    policies = [
        ["sex", "age", "amount", "sum_assured", "refund", "expense"],
        ["male", 70, 9_000, None, 90_000, 50],
        ["female", 55, None, 200_000, None, 20],
    ]
    with opened("portfolio") as book:
        book.clear("policies")
        tables = {"male_given_table": table_rows(his), "female_given_table": table_rows(hers)}
        enter(book, policies=policies, basis_choice="table", table_kind="lx", table_by="generation", **tables)
        assert (book.value("status"), book.value("run_off_capital")) == (ALL_WELL, "left out")
        assert "borrow the trend risk of the Danish sample" in says(book, "with_run_off", "yes")
        assert book.value("run_off_capital") > 0
        book.set("with_run_off", "auto")
        book.recalculate(everything=False)
        valued = xlmort.value_portfolio(men, policies, 0.03, female_basis=women, date=DATE)
        capital = xlmort.capital_table(valued)["capital"]
        assert_values(
            book,
            liability=valued.liability,
            shock_capital=capital["standard shock"],
            mortality_capital=capital["mortality shock"],
            margin_for_longevity=xlmort.risk_margin(valued, regime="eu"),
        )
        assert not says(book, "Policies!E2", [[9_000, None, None], [5_000, None, None]]).startswith("Error")
        assert book.value("mortality_capital") == "none"
        book.set("policies", policies)
        book.clear("female_given_table")
        assert says(book, "correlation", 0.5).startswith("Warning")
        assert "used for the other sex too" in book.value("heading")
        assert_values(book, liability=xlmort.value_portfolio(men, policies, 0.03, date=DATE).liability)


def test_eiopas_table_pastes_in_as_published_and_leftover_policies_are_reported():
    path = shared("files", "EIOPA_RFR_20251231_Term_Structures.xlsx")
    table = CalamineWorkbook.from_path(path).get_sheet_by_name("RFR_spot_no_VA").to_python(False)
    men, women = (xlmort.auto_fit(*xlmort.sample_data(sex)) for sex in ("male", "female"))
    with opened("portfolio") as book:
        book.automatic(True)
        assert "sheet EIOPA is not used" in says(book, "eiopa_table", table)
        book.set("eiopa_country", "Sweden")
        assert says(book, "discounting", "EIOPA curve").startswith(OLD_DATA)
        curve = xlmort.read_curve(path, "Sweden", "RFR_spot_no_VA")
        valued = xlmort.value_portfolio(
            men, book.rows("Policies!C1:N13"), curve, female_basis=women, date=DATE
        )
        assert_values(book, liability=valued.liability)
        assert book.value("one_year_capital") == "left out"
        assert says(book, "Policies!F2", [[15_000], [12_000], [19_000]]).startswith(OLD_DATA)
        others = [["A", 70, "female", 5000, 1, "arrears"], ["B", 72, "male", 6000, 1, "arrears"]]
        assert "ends with an old one" in says(book, "Policies!C2", others)
        assert "no column headed 'Atlantis'" in says(book, "eiopa_country", "Atlantis")


def test_a_workbook_from_the_belgian_files_takes_ages_at_the_date_and_rates_from_the_year(tmp_path):
    path = tmp_path / "policies.csv"
    path.write_text("\n".join(",".join(map(str, row)) for row in POLICIES))
    window = {"ages": (60, 95), "years": (1995, 2010)}
    flags = "--date=2013-12-31 --year=2011 --ages=60-95 --years=1995-2010 --fit=lee-carter"
    stored = belgian_book(tmp_path, "portfolio", f"--policies={path}", *flags.split())
    men, women = (xlmort.lc_fit(*population(f"belgium_{sex}"), **window) for sex in ("male", "female"))
    valued = xlmort.value_portfolio(men, path, 0.03, female_basis=women, date="2013-12-31", year=2011)
    assert named(stored, "liability") == pytest.approx(valued.liability, rel=1e-6)
    with pytest.raises(xlmort.InputError, match="--female-exposures"):
        build(basis=BasisFlags(female_deaths=path))


@pytest.mark.parametrize("sex", [None, "male"])
def test_a_book_of_men_alone_needs_no_correlation(sex):
    path = shared("cases", "men.csv")
    stored = build(policies=path, basis=BasisFlags(sex=sex), date="2013-01-01").finish()
    valued = xlmort.value_portfolio(xlmort.auto_fit(*xlmort.sample_data()), path, 0.03, date="2013-01-01")
    assert named(stored, "liability") == pytest.approx(valued.liability, rel=1e-6)
    assert named(stored, "status") == "All checks pass."
