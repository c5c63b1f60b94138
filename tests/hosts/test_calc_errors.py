"""Errors in Calc are real ones, and XLMORT_WHY explains the very cell that it is given."""

import os
import signal
from pathlib import Path

import pytest

from tests.calc import Calc, calc
from tests.hosts.books import add_padded, add_values, template
from tests.support import need
from xlmort_udfs import call
from xlmort_udfs.cells import CellError
from xlmort_udfs.declared.common import SAMPLE_DEATHS, SAMPLE_EXPOSURES, SAMPLE_MODEL
from xlmort_udfs.examples import sample_cells
from xlmort_udfs.hosts.macros import ABSENT

VALUE = CellError("#VALUE!")
FAILURES = {
    "ANNUITY(model,65,4)": "interest is 4,",
    "ANNUITY(model,65,5)": "interest is 5,",
    "ANNUITY(model,65)": "interest is missing",
    "XLMORT_PAD(1,1,1,1)": "takes at most",
    'ANNUITY(model,S!$E$1+100,3%,"year="&2020)': "age is 165",
    "ANNUITY(model,MAX(300,1),3%)": "age is 300",
    "ANNUITY(model,IF(E1>=65,INDEX({301;302},2),1),3%)": "age is 302",
    "ANNUITY(model,SUM(OFFSET(E5:E6,1,0))+500,3%)": "have failed in several ways",
    "ANNUITY(model,ROW()+400,3%)": "have failed in several ways",
    "ANNUITY('other sheet'!A1:B2,65,3%)": "is not a block",
    "ANNUITY(model,{65,-70;75,80},3%)": "-70",
    "IF(E1<0,ANNUITY(model,65,7),ANNUITY(model,65,8))": "interest is 8,",
    "XLMORT_PAD(ANNUITY(model,65,9),1,1)": "interest is 9,",
    "XLMORT_PAD(ANNUITY(model,{65;70},3%),1,1)": "room for 1 by 1",
    "ANNUITY(chosen,65,11)": "interest is 11,",
    "ANNUITY(chosen,65,12)": "interest is 12,",
    "ANNUITY(too_short,65,3%)": "cut short",
    "2*SUM(A1:A2)": "The error comes from S!A1: interest is 4,",
}


def fill(book):
    sheet = book.add_worksheet("S")
    for row, formula in enumerate(FAILURES):
        sheet.write_row(row, 0, [f"={formula}", f"=XLMORT_WHY(A{row + 1})"])
    sheet.write_column("E1", [65, "=ANNUITY(model,E1,3%,)", "=XLMORT_WHY(E2)", "=ANNUITY(model,65,3%,H:I)"])
    sheet.write("E5", 45000, book.add_format({"num_format": "yyyy-mm-dd"}))
    sheet.write("E6", 1.23456789, book.add_format({"num_format": "[$$-409]#,##0.00"}))
    sheet.write_array_formula("F5:F6", "{=XLMORT_PAD(E5:E6,2,1)}")
    book.add_worksheet("other sheet").write_row("A1", [1, 2])
    add_values(book, "deaths", SAMPLE_DEATHS.cells())
    add_values(book, "exposures", SAMPLE_EXPOSURES.cells())
    add_padded(book, "model", "LC_FIT(deaths,exposures)", 300, 12)
    book.get_worksheet_by_name("other sheet").write_row("D1", [2, 300, 12, 20])
    for name, rows in (("in_use", "$E$1"), ("too_short", "$G$1")):
        size = f"'other sheet'!{rows},'other sheet'!$F$1"
        book.define_name(name, f"=model!$A$1:INDEX(model!$A$1:$L$300,{size})")
    book.define_name("chosen", "=CHOOSE('other sheet'!$D$1,too_short,in_use)")


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    (path := tmp_path_factory.mktemp("calc") / "errors.xlsm").write_bytes(template(fill))
    return path


@pytest.fixture(scope="module")
def book(path):
    with calc().open(path) as opened:
        yield opened


@pytest.mark.parametrize(("row", "formula"), list(enumerate(FAILURES, 1)))
def test_each_failing_cell_has_its_own_reason(book, row, formula):
    [[shown, reason]] = book.rows(f"S!A{row}:B{row}")
    assert shown == VALUE
    assert FAILURES[formula] in reason


def test_an_empty_place_and_whole_blank_columns_are_no_options(book):
    value = pytest.approx(call("ANNUITY", sample_cells(SAMPLE_MODEL), 65, 0.03)[0][0])
    assert book.rows("S!E2:E4") == [[value], ["No error."], [value]]


def test_calc_pads_an_array_by_itself_and_leaves_mistakes_to_python(book):
    def padded(arguments):
        book.enter("S!K1:L3", f"=XLMORT_PAD({arguments})", array=True)
        return book.rows("S!K1:L3")

    assert padded('{1|"a"};3;2') == [[1, ""], ["a", ""], ["", ""]]
    for mistake in ("{1|2|3|4};3;2", "{1;2;3};3;2", "{1|2};3.5;2", "{1|2};3", "{1|2};3;2;1"):
        assert padded(mistake)[0][0] == VALUE, mistake
    book.clear("S!K1:L3")


def test_one_changed_cell_of_a_range_that_the_worker_has_kept_changes_the_result(book):
    kept, before = book.value("deaths!C7"), book.value("S!E2")
    book.set("deaths!C7", kept + 100)
    cells = [row.copy() for row in SAMPLE_DEATHS.cells()]
    cells[6][2] += 100
    expected = call("ANNUITY", call("LC_FIT", cells, SAMPLE_EXPOSURES.cells()), 65, 0.03)[0][0]
    assert book.value("S!E2") == pytest.approx(expected, rel=1e-12) != before
    book.set("deaths!C7", kept)
    assert book.value("S!E2") == before


def test_dates_are_serial_numbers_and_money_is_not_rounded(book):
    assert book.rows("S!F5:F6") == [[45000], [1.23456789]]


@pytest.mark.parametrize("damage", ["=NA()", "many"])
def test_bad_data_fail_the_whole_block_and_are_named_from_downstream(book, damage):
    kept = book.value("deaths!C7")
    book.enter("deaths!C7", damage)
    failing, [[shown], [reason]] = book.errors(), book.rows("S!E2:E3")
    book.set("deaths!C7", kept)
    assert "model.A1:L300" in failing
    assert shown == VALUE
    assert reason.startswith("The error comes from model!A1: deaths")
    assert "65" in reason
    assert "1984" in reason
    assert book.value("S!E3") == "No error."


def test_an_error_of_the_sheet_is_not_blamed_on_a_function(book):
    book.enter("S!G1", "=ANNUITY(model;1/0;0.03)")
    book.enter("S!G2", "=XLMORT_WHY(G1)")
    assert book.value("S!G2").startswith("The cell shows #DIV/0!, but no xlmort function")


def workers_of(office):
    """Return the workers that this test's own Calc has started."""
    return [pid for pid, command in office.processes().items() if "calc_worker" in command]


def test_a_new_worker_takes_over_and_still_explains(book):
    need(Path("/proc/self").exists(), "finding the worker takes /proc")
    [worker] = workers_of(calc())
    os.kill(worker, signal.SIGKILL)
    book.enter("S!G3", "=XLMORT_WHY(A2)")
    assert book.value("S!G3").startswith("interest is 5,")
    assert workers_of(calc()) not in ([], [worker])


def test_without_the_extension_a_template_says_how_to_get_it(path):
    bare = Calc(extension=False)
    try:
        with bare.open(path) as opened:
            opened.recalculate()
            [[shown], [reason]] = opened.rows("S!E2:E3")
    finally:
        bare.stop()
    assert isinstance(shown, CellError)
    assert reason == ABSENT
