"""What a spreadsheet's user waits for at the start: the first answer."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator

import xlmort
from benchmarks.clock import ROUNDS
from benchmarks.fits import as_cells
from benchmarks.inputs import INTEREST, counts
from benchmarks.report import Check, Row, duration

# xlwings imports matplotlib where it finds it. We keep it from that, so the peer is kept from it too.
_START = "import json, sys, time; sys.modules['matplotlib'] = None; cells = json.load(sys.stdin); value = 0\n"
_END = "\nprint(json.dumps([time.process_time(), value]))"
_FIRST_ANSWER = f"""
from xlmort_udfs.hosts import start
start.load("{{}}")
from xlmort_udfs.hosts.answers import evaluate
value = evaluate("ANNUITY", [evaluate("LC_FIT", cells), 65.0, {INTEREST}])[0][0]
"""
_SERVERS = {"Excel's server": "excel_server", "Calc's worker": "calc_worker"}
_COLD_START = 1.3


def cold_start() -> Iterator[Row]:
    """Start Python, import a host's process, fit and price. Bytecode is compiled, as pip leaves it."""
    scripts = {"xlwings": "import xlwings"} | {host: _FIRST_ANSWER.format(m) for host, m in _SERVERS.items()}
    cells = json.dumps([as_cells(frame) for frame in counts()])
    runs: dict[str, list[list[float]]] = {name: [] for name in scripts}
    with tempfile.TemporaryDirectory() as bytecode:
        variables = os.environ | {"PYTHONPYCACHEPREFIX": bytecode, "PYTHONDONTWRITEBYTECODE": ""}
        for _ in range(ROUNDS + 1):
            for name, script in scripts.items():
                command = [sys.executable, "-c", _START + script + _END]
                runs[name].append(
                    json.loads(subprocess.check_output(command, input=cells, text=True, env=variables))
                )
    theirs, expected = _median(runs["xlwings"])[0], xlmort.annuity(xlmort.lc_fit(*counts()), 65, INTEREST)
    for host in _SERVERS:
        ours, value = _median(runs[host])
        yield Row(
            f"First answer from a cold start, {host}",
            duration(ours),
            f"`import xlwings` {duration(theirs)}",
            f"{ours / theirs:.2f}",
            f"at most {_COLD_START} times",
            ours / theirs <= _COLD_START,
            Check.of("Python's annuity", value, expected, 1e-12),
        )


def _median(runs: list[list[float]]) -> list[float]:
    """Return the middle one of the runs after the first, which compiled the bytecode."""
    return statistics.median_low(runs[1:])


ROWS = (cold_start,)
