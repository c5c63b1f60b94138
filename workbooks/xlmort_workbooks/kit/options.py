"""The options of ``xlmort new`` that templates share. This module loads without the engine."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from xlmort_workbooks.file_flags import CURVE, WHOLE_FILE, FileFlags, FilePart


def data_option(text: str, metavar: str) -> Any:
    """Return an option that says which data to read."""
    return typer.Option(help=text, metavar=metavar, rich_help_panel="Data", show_default=False)


def assumption(text: str, metavar: str) -> Any:
    """Return an option that fills in an assumption, which the user can still change in the workbook."""
    return typer.Option(help=text, metavar=metavar, rich_help_panel="Assumptions")


def slow_figures(text: str) -> Any:
    """Return the option that starts a workbook with its slow figures switched on."""
    return typer.Option("--slow-figures", help=text, rich_help_panel="Assumptions")


@dataclass(frozen=True)
class DataFiles:
    """Where to find deaths and exposures. Each field is an option. Without files the sample is used."""

    deaths: Annotated[
        Path | None, data_option("Deaths: HMD text, CSV or a workbook. Default: the Danish sample.", "FILE")
    ] = None
    exposures: Annotated[Path | None, data_option("Central exposures. It may be the same file.", "FILE")] = (
        None
    )
    sex: Annotated[
        str | None, data_option("male, female or total, where the files hold several.", "WORD")
    ] = None
    sheet: Annotated[str | None, data_option("The sheet to read, where the files are workbooks.", "NAME")] = (
        None
    )
    exposures_sheet: Annotated[
        str | None, data_option("The sheet of exposures, if it is another.", "NAME")
    ] = None
    where: Annotated[
        list[str] | None,
        data_option("Another label to select by, such as a country. May be repeated.", "LABEL"),
    ] = None
    decimal: Annotated[str | None, data_option("The decimal mark, if the numbers leave it open.", "MARK")] = (
        None
    )


SAMPLE = DataFiles()

Ages = Annotated[
    str, assumption("Ages to fit, such as 65-100. auto: the well-filled ones from 40 to 100.", "SPAN")
]
Years = Annotated[str, assumption("Years to fit, such as 1970-2002. auto: the latest 50.", "SPAN")]
Age = Annotated[int | None, assumption("Age to price. Default: 65.", "NUMBER")]
Year = Annotated[int | None, assumption("Value at 1 January of this year, in place of --date.", "NUMBER")]
Date = Annotated[
    str | None, assumption("Valuation date, such as 2026-12-31. Default: the next 1 January.", "DATE")
]
Lives = Annotated[int, assumption("Size of the group.", "NUMBER")]


@dataclass(frozen=True)
class Discounting:
    """A flat rate, or where to find a spot curve. Each field is an option."""

    interest: Annotated[
        str | None, assumption("An annual rate, such as 0.025 or 2.5%. Default: 3%.", "RATE")
    ] = None
    curve: Annotated[Path | None, assumption("A file of spot rates by maturity, instead.", "FILE")] = None
    curve_part: Annotated[FilePart, FileFlags("curve", CURVE, "Assumptions")] = WHOLE_FILE


USUAL_RATE = Discounting()
