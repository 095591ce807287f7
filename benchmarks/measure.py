"""Timing programs and watching their memory."""

import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

from ionograd.warehouse import commands
from ionograd.warehouse.pipeline.update import Execution
from tests.support.outside import SHARED

IONOGRAD = Path(sys.executable).with_name("ionograd")
DATA = SHARED / "data"


class Cost(NamedTuple):
    seconds: float
    peak_mib: float  # resident memory, summed over all the processes


def cost_of(*programs: Sequence[object]) -> Cost:
    """Run the programs side by side, start-up and all."""
    start = time.perf_counter()
    running = [
        psutil.Popen([str(word) for word in command], stdout=subprocess.DEVNULL)
        for command in programs
    ]
    peak_bytes = 0
    while psutil.wait_procs(running, timeout=0.2)[1]:
        with suppress(psutil.Error):
            family = psutil.Process().children(recursive=True)
            peak_bytes = max(peak_bytes, sum(member.memory_info().rss for member in family))
    if any(process.returncode for process in running):
        raise SystemExit(f"This failed: {programs[0]}")
    return Cost(time.perf_counter() - start, peak_bytes / 2**20)


def load_cost(files: Path, warehouse: Path, *options: str) -> Cost:
    return cost_of([IONOGRAD, "load", files, "-w", warehouse, "--jobs", "2", *options])


def stages_s(files: Path, warehouse: Path, **overrides: str) -> dict[str, float]:
    """The seconds of each stage of a load. `serial` is all that no worker does."""
    spans: dict[str, float] = {}
    began: dict[str, float] = {}

    def on_progress(stage: str, done: int, total: int) -> None:
        if stage == commands.BATCHES:  # it spans the others
            return
        now = time.perf_counter()
        spans[stage] = spans.get(stage, 0) + now - (began[stage] if done else now)
        began[stage] = now

    start = time.perf_counter()
    commands.load([files], warehouse, overrides, Execution(2, None, on_progress))
    return spans | {"serial": time.perf_counter() - start - sum(spans.values())}


def stage_table(loads: Mapping[str, Mapping[str, float]]) -> None:
    columns = [{**spans, "all": sum(spans.values())} for spans in loads.values()]
    rows = [(stage, *(f"{spans.get(stage, 0):.1f}" for spans in columns)) for stage in columns[-1]]
    table(("seconds", *loads), rows)


def table(heads: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    for row in (heads, ["---"] * len(heads), *rows):
        print("| " + " | ".join(map(str, row)) + " |")
    print(flush=True)
