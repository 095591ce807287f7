"""Timing programs and watching their memory."""

import os
import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

IONOGRAD = Path(sys.executable).with_name("ionograd")
DATA = Path(os.environ.get("IONOGRAD_TEST_DATA", Path(__file__).parents[2] / "shared")) / "data"


class Cost(NamedTuple):
    seconds: float
    peak_mib: float  # resident memory, summed over all the processes


def cost_of(*commands: Sequence[object]) -> Cost:
    """Run the commands side by side, start-up and all."""
    start = time.perf_counter()
    running = [
        psutil.Popen([str(word) for word in command], stdout=subprocess.DEVNULL)
        for command in commands
    ]
    peak_bytes = 0
    while psutil.wait_procs(running, timeout=0.2)[1]:
        with suppress(psutil.Error):
            family = psutil.Process().children(recursive=True)
            peak_bytes = max(peak_bytes, sum(member.memory_info().rss for member in family))
    if any(process.returncode for process in running):
        raise SystemExit(f"This failed: {commands[0]}")
    return Cost(time.perf_counter() - start, peak_bytes / 2**20)


def load_cost(files: Path, warehouse: Path, *options: str) -> Cost:
    return cost_of([IONOGRAD, "load", files, "-w", warehouse, "--jobs", "2", *options])


def table(heads: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    for row in (heads, ["---"] * len(heads), *rows):
        print("| " + " | ".join(map(str, row)) + " |")
    print(flush=True)
