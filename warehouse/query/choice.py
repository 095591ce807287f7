"""Some stations and days of a warehouse, with all that a reader of their rows must know."""

from dataclasses import dataclass
from datetime import UTC, date, datetime
from importlib.metadata import version
from typing import Any

from ..errors import WarehouseError
from ..storage.catalog import Connection, records, scalar

Attributes = dict[str, str | float | list[float]]

OF_DAYS = "station in (select unnest($1::varchar[])) and day between $2 and $3"
OF_SYSTEMS = "($4::varchar is null or contains($4, system))"
_MOST_NAMED = 20
_PLACE = ("latitude_deg", "longitude_deg", "height_m")
_SETTINGS = (
    *("profile", "mask_deg", "shell_height_km", "step_s"),
    *("pair_distance_km", "event_threshold_mm_km"),
)
_STATION = "if(len($1::varchar[]) > 1, station || ', ', '')"  # one alone goes without saying

_OBSERVATION_FILES = f"""
    select if(member = '', path, path || '!' || member), path, sha256
    from (select *, unnest(pieces) as piece from store.inputs)
    semi join (from store.winners where {OF_DAYS}) using (piece)
"""
_PRODUCT_FILES = """
    select if(member = '', path, path || '!' || member), path, sha256
    from (select *, unnest(products) as product from store.inputs)
    join store.products using (product)
    where (contents in ('space_weather', 'tec_maps')) = $4 and list_contains($1, simulated)
        and last_time >= $2::date + interval 1 second * (contents != 'space_weather')::integer
        and first_time::date <= $3
"""
_BIAS_SOURCES = f"""
    select {_STATION} || format('{{}}: {{}} from {{}} to {{}}', system, source, min(day), max(day))
    from (select *, left(satellite, 1) as system from biases)
    where {OF_DAYS} and {OF_SYSTEMS} group by station, system, source order by all
"""
_CAUTIONS = f"""
    select {_STATION} || if(min(day) = max(day), min(day)::varchar,
        format('{{}} days from {{}} to {{}}', count(distinct day), min(day), max(day)))
        || ': ' || caution
    from store.cautions where {OF_DAYS}
    group by station, caution order by station, min(day), caution
"""


def all_stations(db: Connection) -> tuple[str, ...]:
    return tuple(code for (code,) in db.sql("select station from stations order by all").fetchall())


@dataclass(frozen=True)
class Choice:
    db: Connection
    stations: tuple[str, ...]
    first_day: date = date.min
    last_day: date = date.max
    systems: str | None = None  # their letters; None takes all

    @property
    def _key(self) -> list[Any]:
        return [list(self.stations), self.first_day, self.last_day]

    def held_days(self) -> list[tuple[str, date, int]]:
        """Each station-day that has samples, with their number."""
        query = f"select station, day, samples from store.solved where {OF_DAYS} and samples > 0"
        return self.db.execute(f"{query} order by all", self._key).fetchall()

    def held_systems(self) -> str:
        """The letters of the systems that gave TEC on these days, chosen or not."""
        query = f"""select distinct system from store.stg_system_days
            where {OF_DAYS} and solved > 0 order by system"""
        return "".join(self._lines(query, self._key))

    def cautions(self) -> list[str]:
        return self._lines(_CAUTIONS, self._key)

    def provenance(self, subject: str) -> Attributes:
        """The stations, the settings and the inputs. A text that lists has one item a line."""
        sites, (settings,) = self._sites(), records(self.db, "from settings")
        days = [day for _, day, _ in self.held_days()]
        simulated = {site["simulated"] for site in sites}
        prefix, mark = ("", "false") if True not in simulated else ("simulated ", "true")
        if len(simulated) > 1:
            prefix, mark = "partly simulated ", "partly"
        places = {f"station_{name}": [site[name] for site in sites] for name in _PLACE}
        lists = {
            "station": [site["station"] for site in sites],
            "receivers": dict.fromkeys(name for site in sites for name in site["receivers"] or []),
            "cautions": self.cautions(),
            "bias_sources": self._lines(_BIAS_SOURCES, [*self._key, self.systems]),
        } | {
            kind: self._lines(
                f"""select distinct parse_filename(path) || coalesce(' ' || sha256, '')
                from ({query}) order by all""",
                parameters,
            )
            for kind, (query, parameters) in self._file_queries().items()
        }
        return {
            "title": f"{prefix}{subject} at {_named(self.stations) or 'no station'}",
            "source": f"ionograd {settings['ionograd_version']}",
            "history": f"{datetime.now(UTC):%FT%TZ} exported by ionograd {version('ionograd')}",
            "comment": "1 TECU is 1e16 electrons per square metre.",
            "simulated": mark,
            **{name: each[0] if len(each) == 1 else each for name, each in places.items()},
            "first_day": str(min(days, default="")),
            "last_day": str(max(days, default="")),
            **{name: settings[name] for name in _SETTINGS},
            "systems": "".join(s for s in self.held_systems() if s in (self.systems or s)),
            **{name: "\n".join(lines) for name, lines in lists.items()},
        }

    def input_paths(self) -> list[str]:
        """Of the files that `provenance` names, as the table `files` has them."""
        return [path for asked in self._file_queries().values() for path in self._lines(*asked)]

    def _file_queries(self) -> dict[str, tuple[str, list[Any]]]:
        days = [day for _, day, _ in self.held_days()]
        span = [min(days, default=None), max(days, default=None)]
        simulated = list({site["simulated"] for site in self._sites()}) or [False]
        return {
            "observation_files": (_OBSERVATION_FILES, self._key),
            "product_files": (_PRODUCT_FILES, [simulated, *span, False]),
            "index_and_map_files": (_PRODUCT_FILES, [[False, *simulated], *span, True]),
        }

    def _sites(self) -> list[dict[str, Any]]:
        query = "from stations where list_contains(?::varchar[], station) order by station"
        return records(self.db, query, list(self.stations))

    def _lines(self, query: str, parameters: list[Any]) -> list[str]:
        return [line for line, *_ in self.db.execute(query, parameters).fetchall()]

    def why_empty(self, station: str) -> WarehouseError:
        known = all_stations(self.db)
        if station not in known:
            held = f"It has {_named(known)}" if known else "It has no observations yet"
            return WarehouseError(f"The warehouse has no station {station!r}. {held}.")
        own = Choice(self.db, (station,), self.first_day, self.last_day)
        systems = own.held_systems()
        if systems and self.systems and not set(systems) & set(self.systems):
            return WarehouseError(
                f"{station} has no TEC of system {','.join(self.systems)} on these days. "
                f"Choose among {','.join(systems)} with --systems."
            )
        query = "select first_day || ' to ' || last_day from stations where station = ?"
        span = scalar(self.db, query, station)
        cause = next(iter(own.cautions()), "`ionograd status` says if any files are waiting.")
        return WarehouseError(
            f"{station} has no TEC on these days. Its observations run from {span}. {cause}"
        )


def _named(stations: tuple[str, ...]) -> str:
    return ", ".join(stations[:_MOST_NAMED]) + ", …" * (len(stations) > _MOST_NAMED)
