"""Turn a workbook into a template whose formulas work in Excel and in Calc."""

import re
from collections.abc import Mapping

from xlmort.core import limits
from xlmort_udfs.hosts import package, vba

CODE_NAME = "XlmortWorkbook"
"""The workbook's name in VBA, by which the add-in knows a template without running its code."""
UNREACHABLE = (
    "LibreOffice cannot load the xlmort extension. Start it from the desktop, or from a terminal in which no "
    "other Python environment is active. If that does not help, run 'xlmort doctor'."
)
ABSENT = (
    "The xlmort add-in is not installed here. Install xlmort with Python 3.11 or later as its README says, "
    "run 'xlmort install', and open this workbook again. Close without saving to keep the stored results."
)

MACROS_OFF = (
    "Macros are off, so these are the saved results and they will not follow a change. Press Enable Content. "
    "If Excel shows no such button, close the file, right-click it in Explorer, choose Properties, tick "
    "Unblock and open it again."
)
"""What a status line says. Office shows no button for a file that was downloaded or came by mail."""

_VOLATILE = re.compile(rb"<f((?: [^>]*)?>[^<]*\b(?:TODAY|NOW)\()")
_PLAIN = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet.main+xml"
_MACRO_ENABLED = "application/vnd.ms-excel.sheet.macroEnabled.main+xml"


def add_wrappers(workbook: bytes, modules: Mapping[str, str] | None = None) -> bytes:
    """Return an ``.xlsx`` from XlsxWriter as an ``.xlsm`` that has every function, and any more `modules`."""
    parts = package.unpack(workbook)
    package.replace_once(parts, "[Content_Types].xml", _PLAIN, _MACRO_ENABLED)
    package.replace_once(parts, "xl/workbook.xml", "<workbookPr ", f'<workbookPr codeName="{CODE_NAME}" ')
    # Excel marks a volatile formula "calculate always", and may rely on that mark when it opens a file.
    for name in parts:
        if name.startswith("xl/worksheets/sheet"):
            parts[name] = _VOLATILE.sub(rb'<f ca="1"\1', parts[name])
    return package.pack(
        package.with_modules(parts, ".xlsm", {"XlmortFunctions": forwarding_module(), **(modules or {})})
    )


def forwarding_module() -> str:
    """Return the VBA that a template carries."""
    texts = {"absent": vba.literal(ABSENT), "unreachable": vba.literal(UNREACHABLE)}
    most_cells = str(limits.MAX_RESULT_CELLS)
    return vba.source("forward.bas", wrappers=vba.wrappers(for_calc=True), most_cells=most_cells, **texts)
