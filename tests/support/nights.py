"""Nights of `update` against an archive on loopback that has a bad time. All data is simulated."""

import gzip
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from dataclasses import dataclass, field
from datetime import date, timedelta

import ionograd
from ionograd.simulator.network import CLUSTER
from ionograd.simulator.simulate import simulate
from tests.support import product_files
from tests.support.archive_server import Reply
from tests.support.small_files import biases
from tests.support.using import contents, rows

STATIONS = CLUSTER[:2]
FIRST_DAY = date(2013, 3, 1)
TEMPLATES = """
[observations]
mine = "URL/{STATION}/{week}{dow}.rnx.gz"
[products]
orbits = ["URL/orbits/final{doy}.gz", "URL/orbits/quick{doy}.gz"]
biases = ["URL/biases/{doy}.bia", "URL/biases/{yy}{month}.DCB"]
space_weather = "URL/weather.csv"
"""
# The command, on a chosen date, and without its waits.
_COMMAND = """
import datetime, sys
from ionograd.ingest.fetch import plan, polite_http
plan.SPACE_WEATHER_LIFE, polite_http.FIRST_BACK_OFF_S = datetime.timedelta(), 0.001
from ionograd.cli import main
from ionograd.warehouse import staleness
today = datetime.date.fromisoformat(sys.argv.pop(1))
staleness.today = lambda: today
main.main()
"""


@dataclass
class Troubles:
    """Day 0 is the first. Its files are due on night 1."""

    late_observations: dict = field(default_factory=dict)  # day: nights late, at the first station
    late_products: dict = field(default_factory=dict)  # day: nights with only the fallbacks
    wrong_file: dict = field(default_factory=dict)  # day: nights with the other station's file
    outages: tuple = ()  # nights
    kills: dict = field(default_factory=dict)  # night: the start of a message, or "request"


class Nights:
    def __init__(self, archive, folder, days, troubles):
        self.archive, self.folder, self.troubles = archive, folder, troubles
        self.warehouse, self.downloads = folder / "warehouse", folder / "downloads"
        self.days = [FIRST_DAY + timedelta(days=number) for number in range(days)]
        simulate(folder, STATIONS, self.days, interval_s=30, hours=(1, 2), truth=False)
        (folder / "templates.toml").write_text(TEMPLATES.replace("URL", archive.url))

    def follow(self):
        arguments = ["fetch", "mine", *(station.code for station in STATIONS), "--follow"]
        arguments += ["--from", FIRST_DAY, "--templates", self.folder / "templates.toml"]
        with self._start(0, *arguments, "-o", self.downloads) as process:
            said = process.stderr.read()
        assert process.returncode == 0, said

    def night(self, number):
        """The exit status and the messages. A run that ends has its raw files deleted."""
        self.archive.replies.clear()
        self.archive.requests.clear()
        for path, content in self.files(number).items():
            self.archive.serve(
                path, Reply(status=503) if number in self.troubles.outages else content
            )
        with self._start(number, "update", "--jobs", 1) as process:
            said = self._kill(process, self.troubles.kills.get(number)) + process.stderr.read()
        assert "Traceback" not in said, said
        if process.returncode >= 0:
            shutil.rmtree(self.downloads)
        return process.returncode, said

    def files(self, night):
        """What the archive has on a night."""
        troubles, files = self.troubles, {}
        for number, day in enumerate(self.days[:night]):
            waited = night - number - 1
            first, second = (self._simulated(station.code, day) for station in STATIONS)
            name = "{}{}.rnx.gz".format(*divmod((day - date(1980, 1, 6)).days, 7))
            files[f"/{STATIONS[1].code}/{name}"] = second
            if waited >= troubles.late_observations.get(number, 0):
                wrong = waited < troubles.wrong_file.get(number, 0)
                files[f"/{STATIONS[0].code}/{name}"] = second if wrong else first
            files |= self._fallbacks(day)
            if waited >= troubles.late_products.get(number, 0):
                files |= self._first_choices(day)
        weather = (product_files.weather_row(str(day)) for day in self.days[:night])
        return files | {"/weather.csv": product_files.space_weather(*weather).encode()}

    def differences(self):
        """The tables that differ from those of one load of the archive's final first choices."""
        final, at_once = self.folder / "final", self.folder / "at-once"
        for path, content in self.files(10_000).items():
            if "quick" not in path and "DCB" not in path:
                (final / path[1:]).parent.mkdir(parents=True, exist_ok=True)
                (final / path[1:]).write_bytes(content)
        ionograd.load(final, at_once, jobs=1)
        ours, theirs = (_tables(warehouse) for warehouse in (self.warehouse, at_once))
        assert theirs["time_step_gradients"][0] > 0
        assert theirs["pair_gradients"][0] > 0
        return [name for name in theirs if ours[name] != theirs[name]]

    def _simulated(self, code, day):
        (path,) = (self.folder / "rinex").glob(f"{code}*_{day:%Y%j}*")
        return path.read_bytes()

    def _fallbacks(self, day):
        title = f"CODE'S MONTHLY GNSS P1-P2 DCB SOLUTION, YEAR {day.year}, MONTH {day:%m}"
        return {
            f"/orbits/quick{day:%j}.gz": self._simulated("SIMN", day),
            f"/biases/{day:%y%m}.DCB": product_files.dcb(title).encode(),
        }

    def _first_choices(self, day):
        # The final orbits lack some satellites, so a fallback that lingered would show in the rows.
        text = gzip.decompress(self._simulated("SIMN", day))
        fewer = re.sub(rb"(?m)^G\d[37] \d{4} .*\n(?: .*\n){7}", b"", text)
        return {
            f"/orbits/final{day:%j}.gz": gzip.compress(fewer, 1, mtime=0),
            f"/biases/{day:%j}.bia": biases(day),
        }

    def _start(self, night, *arguments):
        today = FIRST_DAY + timedelta(days=night)
        return subprocess.Popen(
            [sys.executable, "-c", _COMMAND, *map(str, (today, *arguments, "-w", self.warehouse))],
            stderr=subprocess.PIPE,
            text=True,
            env=os.environ | {"no_proxy": "*"},
            start_new_session=True,
        )

    def _kill(self, process, when):
        """Kills the run with its workers, and gives what it had said."""
        said = ""
        if when == "request":
            while len(self.archive.requests) < 2 and process.poll() is None:
                time.sleep(0.001)
        elif when:
            for line in process.stderr:
                said += line
                if line.startswith(when):
                    break
        if when and process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)
        return said


def _tables(warehouse):
    files = rows(warehouse, "select sha256, kind, station, status from files order by all")
    return contents(warehouse) | {"files": files}
