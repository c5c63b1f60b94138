"""The experience workbook, from a file of records to a price in the pricing workbook."""

import pytest
from typer.testing import CliRunner

import xlmort
from tests.workbooks.support import named, opened, says
from xlmort_workbooks.cli import app
from xlmort_workbooks.templates.experience import sources

DATE = "2027-01-01"


def run(*arguments):
    result = CliRunner().invoke(app, ["new", *map(str, arguments)])
    return result.exit_code, " ".join(result.output.split())


def adjusted(records, sex, **options):
    counts = xlmort.record_counts(records, 2003, 2012, sex=sex, **options)
    return xlmort.experience_fit(
        xlmort.auto_fit(*xlmort.sample_data(sex)), *counts, multiplier_uncertainty=True
    )


def test_a_file_of_records_leads_to_a_price(tmp_path):
    records, file, book = xlmort.sample_records(1500), tmp_path / "members.csv", tmp_path / "experience.xlsm"
    records.replace("death", "D1").to_csv(file, index=False, sep=";", date_format="%d.%m.%Y")
    code, output = run("experience", "--records", file, "-o", book)
    assert code and "--death D1" in output
    code, output = run("experience", "--records", file, "--death", "D1", "--date", DATE, "-o", book)
    assert not code, output
    women = adjusted(records, "female")
    assert named(book.read_bytes(), "female_adjustment") == pytest.approx(women.info("multiplier"))

    prices = tmp_path / "pricing.xlsm"
    code, output = run(
        "pricing",
        "--model",
        book,
        "--model-sheet",
        "Female adjusted",
        "--date",
        DATE,
        "--slow-figures",
        "-o",
        prices,
    )
    assert not code, output
    wanted = (
        xlmort.annuity(women, 65, 0.03, date=DATE),
        xlmort.annuity_quantile(women, 65, 0.995, 0.03, date=DATE),
    )
    assert [named(prices.read_bytes(), name) for name in ("best_estimate", "prudent_value")] == pytest.approx(
        wanted
    )


def test_a_file_too_large_for_a_sheet_gives_its_counts(tmp_path, monkeypatch):
    monkeypatch.setattr(sources, "MOST_ROWS", 100)
    records, file, book = xlmort.sample_records(1500), tmp_path / "members.csv", tmp_path / "experience.xlsm"
    records.to_csv(file, index=False)
    code, output = run("experience", "--records", file, "--sex", "female", "--weight", "amounts", "-o", book)
    assert not code and "1,500 records" in output
    wanted = adjusted(records, "female", weight="amounts").info("multiplier")
    assert named(book.read_bytes(), "female_adjustment") == pytest.approx(wanted)
    assert named(book.read_bytes(), "male_adjustment") == ""


def test_calc_follows_the_assumptions():
    with opened("experience") as book:
        says(book, "subgroup", "amount>=10000")
        wanted = adjusted(xlmort.sample_records(), "male", where="amount>=10000")
        assert book.value("male_annuity") == pytest.approx(xlmort.annuity(wanted, 65, 0.03, date=DATE))
