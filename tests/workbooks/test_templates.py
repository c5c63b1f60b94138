"""What holds for every template. A new one joins by being found."""

import html
import re

import pytest
from xlsxwriter.utility import xl_cell_to_rowcol

from tests.calc import calc
from tests.support import shared
from tests.workbooks.support import built, differences, parts, results, shipped, stale_results
from xlmort_workbooks.kit.book import ALL_WELL
from xlmort_workbooks.templates import builders

each_template = pytest.mark.parametrize("name", builders())
REBUILD = "run: python -m xlmort_workbooks.rebuild"


def _layout(content):
    """Return the parts of a file without the results, whose last digits differ between machines."""
    values = re.compile(rb"<v>[^<]*</v>|<c:v>[^<]*</c:v>|<t[ >].*?</t>")
    return {
        name: values.sub(b"", part) if name.endswith(".xml") else part
        for name, part in parts(content).items()
    }


@each_template
def test_the_shipped_file_is_what_its_builder_makes(name):
    old, new = shipped(name).read_bytes(), built(name)
    before, after = _layout(old), _layout(new)
    assert [part for part in before | after if before.get(part) != after.get(part)] == [], REBUILD
    stored = results(old)
    for sheet, rows in results(new).items():
        assert differences(stored[sheet], rows) == [], REBUILD


@each_template
def test_every_formula_has_a_stored_result_and_none_is_an_error(name):
    sheets = [part for path, part in parts(built(name)).items() if path.startswith("xl/worksheets/sheet")]
    cells = [
        cell for sheet in sheets for cell in re.findall(rb"<c ([^>]*)><f[^>]*>[^<]*</f><v>([^<]*)", sheet)
    ]
    assert len(cells) == sum(sheet.count(b"</f>") for sheet in sheets) > 0
    assert all(result or b't="str"' in attributes for attributes, result in cells)
    assert not any(b't="e"' in sheet for sheet in sheets)


# The self-test stores NOT RUN, and has an error cell on purpose.
@pytest.mark.parametrize("name", [name for name in builders() if name != "selftest"])
def test_calc_recalculates_the_stored_results(name):
    with calc().open(shipped(name)) as book:
        assert book.errors() == []
        assert book.value("status") == ALL_WELL or "data fitted end in 2012" in book.value("status")
        assert stale_results(book, shipped(name).read_bytes()) == []


@pytest.mark.parametrize("name", ["pricing", "portfolio"])
def test_the_released_names_are_still_defined(name):
    def names(content):
        return set(re.findall(r'definedName name="([^"_][^"]*)"', parts(content)["xl/workbook.xml"].decode()))

    assert names(shared("released", f"{name}.xlsm").read_bytes()) - names(built(name)) == set()


@each_template
def test_formulas_keep_within_excels_limits(name):
    for path, part in parts(built(name)).items():
        if path.startswith("xl/worksheets/sheet"):
            for formula in map(html.unescape, re.findall(r"<f\b[^>]*>([^<]*)", part.decode())):
                assert len(formula) <= 8192
                assert [text for text in re.findall(r'"((?:[^"]|"")*)"', formula) if len(text) > 255] == []


def test_a_price_is_a_bare_call_in_a_plain_formula():
    summary = parts(built("pricing"))["xl/worksheets/sheet1.xml"].decode()
    assert "<f>ANNUITY(basis,age_in_force,interest,contract,spouse_age_in_force,spouse_basis)</f>" in summary
    assert "<f>ANNUITY_QUANTILE(model,age_in_force,confidence,interest,quantile_options," in summary
    assert 't="array"' not in summary and "Stored" not in results(built("pricing"))


@each_template
def test_sheets_have_frozen_headers_and_charts_have_titles(name):
    sheets = [part for path, part in parts(built(name)).items() if path.startswith("xl/worksheets/sheet")]
    hidden = parts(built(name))["xl/workbook.xml"].count(b'state="hidden"')
    assert sum(b'state="frozen"' in sheet for sheet in sheets) == len(sheets) - hidden
    for path, chart in parts(built(name)).items():
        assert not path.startswith("xl/charts/chart") or chart.count(b"<c:title>") == 3


@pytest.mark.parametrize("name", ["pricing", "comparison", "longevity"])
def test_a_print_area_holds_the_whole_status_line(name):
    files = parts(built(name))
    areas = re.findall(r'Print_Area" localSheetId="(\d+)">[^<]*:([^<]+)', files["xl/workbook.xml"].decode())
    assert areas
    for number, corner in areas:
        sheet = files[f"xl/worksheets/sheet{int(number) + 1}.xml"].decode()
        end = re.search(r'<mergeCell ref="A3:(\w+)"', sheet)[1]
        assert xl_cell_to_rowcol(end)[1] <= xl_cell_to_rowcol(corner)[1]
