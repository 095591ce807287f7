"""Random sequences of what users do to a warehouse, against a model of what it owes them.

All data is simulated. Two paths each take on contents of one station: a whole file, its first half,
a later window, an extract, a trimmed and a misdated copy, and another antenna's under that code.
"""

import gzip
import hashlib
import json
import random
import re
import shutil
import tarfile
from collections import Counter, defaultdict
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta
from functools import cache

import polars as pl

import ionograd
from ionograd.simulator.network import CLUSTER
from ionograd.simulator.simulate import simulate
from ionograd.warehouse import checking, commands
from ionograd.warehouse.errors import WarehouseError
from ionograd.warehouse.pipeline.update import Execution
from ionograd.warehouse.user.reviews import export_reviews, import_reviews
from tests.support.using import contents, rows

DAY = date(2013, 3, 14)
FOLDERS = ("data/observations", "data/products", "data/stec", "data", "user/reviews", "user")
_ROWS = """select epoch_ns(gps_time), satellite::varchar, signal::varchar,
    round(code_m * 1000)::bigint, round(phase_cycles * 1000)::bigint from {}"""
_ONE_JOB = Execution(jobs=1)


def with_records(text, edit):
    """A RINEX 3 file in which `edit` gives the lines that take the place of each record."""
    header, *epochs = text.rstrip("\n").split("\n>")
    for number, epoch in enumerate(epochs):
        first, *lines = epoch.split("\n")
        lines = [new for line in lines for new in edit(line)]
        epochs[number] = "\n".join([f"{first[:31]}{len(lines):3}{first[34:]}", *lines])
    return "\n>".join([header, *epochs]) + "\n"


def with_satellites(text, wanted):
    return with_records(text, lambda line: [line] * wanted(line))


def with_glonass(text):
    """Some GPS records again under GLONASS names. They have no orbit, and are only stored."""
    types = re.search("(?m)^G(.*OBS TYPES.*\n)", text)
    text = text.replace(types[0], f"{types[0]}R{types[1].replace('2W', '2P')}")
    return with_records(text, lambda line: [line, f"R{line[1:]}"][: 1 + (int(line[1:3]) < 20)])


def versions_of(folder, station):
    """The file of orbits, and by name the texts that a file of this station may hold."""

    def text_of(antenna):
        orbits, file = simulate(folder, [antenna], [DAY], hours=(23, 23.25), truth=False)
        return orbits, with_glonass(gzip.decompress(file.read_bytes()).decode())

    orbits, longest = text_of(station)
    header, *epochs = longest.rstrip("\n").split("\n>")

    def cut(first, end):
        return "\n>".join([header, *epochs[first:end]]) + "\n"

    whole = cut(0, 48)
    return orbits, {
        "whole": whole,
        "half": cut(0, 24),
        "window": cut(12, 60),
        "trimmed": cut(0, 47),
        "extract": with_satellites(whole, lambda line: int(line[1:3]) % 3 == 0),
        "misdated": re.sub("(?m)^> 2013 03 14", "> 2013 03 24", whole),
        "elsewhere": text_of(replace(station.neighbour("SIMX", 4.5, 90), code=station.code))[1],
    }


def review_of(number):
    times = dict.fromkeys(("start_time", "end_time", "reviewed_at"), "2013-03-14 23:05:00")
    sight = {"method": "time_step", "station": "SIM2", "other_station": None, "satellite": "G01"}
    said = {"verdict": "rejected", "note": f"number {number}", "reviewer": "trial", "replaces": []}
    return {"event_id": "SIM2-G01", "sign": 1} | sight | times | said


class Mishaps:
    def __init__(self, folder, seed):
        self.folder, self.warehouse, self.chance = folder, folder / "warehouse", random.Random(seed)
        self.texts, self.raw = {}, folder / "raw"
        self.raw.mkdir(parents=True)
        for station in CLUSTER[:2]:
            self.orbits, self.texts[self.raw / station.code] = versions_of(folder, station)
        self.systems, self.away, self.log, self.refusals = "GR", None, [], 0
        self.owed, self.notes = defaultdict(set), set()
        self.rows_of = cache(self._rows_of)
        for path, texts in self.texts.items():
            path.write_text(texts["whole"])
        ionograd.load([self.orbits, self.raw], self.warehouse, systems=self.systems, jobs=1)
        self._owe(self.texts)

    def run(self, steps):
        """Gives how often each thing happened."""
        acts = [self.overwrite] * 5 + [self.move_folder] * 3 + [self.repair] * 2
        acts += [self.load_again, self.rebuild, self.compact, self.back_up_and_restore]
        acts += [self.review, self.export, self.take_back, self.forget]
        for act in self.chance.choices(acts, k=steps):
            self.log.append([act.__name__])
            try:
                act()
            except WarehouseError:
                assert self.away, self.log
                self.refusals += 1
            if not (self.away or rows(self.warehouse, "from store.missing_pieces")):
                self._assert_nothing_is_lost()
        self._finish()
        return Counter(name for name, *_ in self.log)

    def _pick(self, options):
        self.log[-1].append(chosen := self.chance.choice(list(options)))
        return chosen

    def _rows_of(self, text, systems):
        (self.folder / "read.rnx").write_text(text)
        read = ionograd.read_observations(self.folder / "read.rnx", systems=systems)
        values = (pl.col("code_m", "phase_cycles") * 1000).round().cast(pl.Int64)
        return set(
            read.select(pl.col("gps_time").to_physical(), "satellite", "signal", values).rows()
        )

    def _owe(self, paths):
        for path in paths:
            self.owed[path] |= self.rows_of(path.read_text(), self.systems)

    def _load(self, paths, **options):
        try:
            ionograd.load(paths, self.warehouse, jobs=1, **options)
        except WarehouseError as error:
            if "All else is done" in str(error):
                self._owe(paths)
            raise
        self._owe(paths)

    def _text(self, path, sha256):
        texts = self.texts[self.raw / path.rpartition("/")[2]].values()
        return next(text for text in texts if hashlib.sha256(text.encode()).hexdigest() == sha256)

    def overwrite(self):
        path = self._pick(self.texts)
        path.write_text(self.texts[path][self._pick(self.texts[path])])
        self._load([path])

    def load_again(self):
        """Under a new rule that picks no file, which has them all read again."""
        table = self.folder / "stations.csv"
        table.write_text(f"station,marker\nIDLE,nobody {len(self.log)}\n")
        self._load(list(self.texts), stations=table)

    def rebuild(self):
        try:
            commands.rebuild(self.warehouse, {"systems": self._pick(["G", "GR"])}, _ONE_JOB)
        finally:
            ((self.systems,),) = rows(self.warehouse, "select systems from store.setup")

    def compact(self):
        commands.compact(self.warehouse, _ONE_JOB, timedelta())

    def move_folder(self):
        if self.away:
            shutil.copytree(self.folder / "away", self.warehouse / self.away, dirs_exist_ok=True)
            shutil.rmtree(self.folder / "away")
            self.away = None
        else:
            self.away = self._pick(name for name in FOLDERS if (self.warehouse / name).exists())
            (self.warehouse / self.away).rename(self.folder / "away")

    def repair(self):
        found = checking.check(self.warehouse, _ONE_JOB)
        if found.damage or found.returned:
            checking.repair(self.warehouse, _ONE_JOB, found)

    def back_up_and_restore(self):
        """With or without the catalog, which the backup restores."""
        if self.away:
            return
        self.repair()
        with tarfile.open(self.folder / "backup.tar", "w") as backup:
            for name in ("data", "user", "warehouse.duckdb")[: self._pick([2, 3])]:
                backup.add(self.warehouse / name, name)
        shutil.rmtree(self.warehouse)
        shutil.unpack_archive(self.folder / "backup.tar", self.warehouse, filter="data")
        self.repair()

    def review(self):
        if self.away != "user":  # it would make a new folder, without the table of stations
            review = review_of(len(self.log))
            (self.folder / "new.json").write_text(json.dumps([review]))
            import_reviews(self.warehouse, self.folder / "new.json")
            self.notes.add(review["note"])

    def export(self):
        """Then a review is damaged, and the export restores it."""
        export = self.folder / "reviews.json"
        export_reviews(self.warehouse, export)
        if files := sorted((self.warehouse / "user/reviews").iterdir()):
            self.chance.choice(files).write_text("{")
            with suppress(WarehouseError):
                export_reviews(self.warehouse, export)
            import_reviews(self.warehouse, export)

    def take_back(self):
        """Forget a version that replaced another."""
        query = """select distinct path, sha256, version from store.inputs
            where version in (select replaced_by from store.inputs) order by all"""
        if not self.away and (found := rows(self.warehouse, query)):
            path, sha256, version = self._pick(found)
            commands.forget(self.warehouse, [version], _ONE_JOB)
            self.owed[self.raw / path.rpartition("/")[2]] -= self.rows_of(
                self._text(path, sha256), "GR"
            )

    def forget(self):
        path = self._pick(self.texts)
        if not self.away and self.owed[path]:
            commands.forget(self.warehouse, [path.name], _ONE_JOB)
            self.owed[path].clear()

    def _assert_nothing_is_lost(self):
        stored = set(rows(self.warehouse, _ROWS.format("store.read_observations()")))
        assert not any(owed - stored for owed in self.owed.values()), self.log
        notes = rows(self.warehouse, "select note from store.review_files")
        assert {note for (note,) in notes} == self.notes, self.log

    def _finish(self):
        """The tables are those of one load of the contents that are not listed as replaced."""
        if self.away:
            self.move_folder()
        self.repair()
        self._assert_nothing_is_lost()
        found = checking.check(self.warehouse, _ONE_JOB)
        assert not (found.damage or found.to_load_again or found.awaited), self.log

        fresh, counting = self.folder / "fresh", self.folder / "counting"
        counting.mkdir()
        query = """select path, sha256, split_part(recipe, ':', 2) from store.inputs
            where kind = 'observations' and replaced_by is null order by serial"""
        for number, (path, sha256, systems) in enumerate(rows(self.warehouse, query)):
            text = with_satellites(self._text(path, sha256), lambda line: line[0] in systems)  # noqa: B023
            (counting / f"{number}.rnx").write_text(text)
        shutil.copytree(self.warehouse / "user", fresh / "user")
        ionograd.load([self.orbits, *counting.iterdir()], fresh, systems=self.systems, jobs=1)
        # Under fewer systems, the others' observations stay.
        solved = _ROWS.format(f"observations where contains('{self.systems}', satellite[1])")
        assert set(rows(self.warehouse, solved)) == set(rows(fresh, solved)), self.log
        ours, theirs = (contents(w, ("files", "observations")) for w in (self.warehouse, fresh))
        assert ours == theirs, ([name for name in ours if ours[name] != theirs[name]], self.log)
