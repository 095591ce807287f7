"""The stages that choose among a station-day's files, and solve it."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import asdict
from datetime import UTC, date, datetime, time
from typing import Any

from ...solve.station.inputs import Receiver, receiver_setups
from ...storage.catalog import records
from ...storage.layers import OBSERVED, STATION, Unit, digest
from ...storage.parts import stored_units
from ...user.stations import Position, station_rules, user_positions
from ..intake.overlap import choose_winners
from ..running.failures import Failure
from ..running.run import Run
from .changes import PRODUCT_OWNERS, PRODUCT_REACH
from .stage import Days, Input, PlainStage, within
from .station_job import LinkedTask, PieceUse, StationTask, solve_alone, solve_station
from .traces import window
from .units import enter_units, pending_tasks

Row = dict[str, Any]


def _solve_stations(run: Run, days: Days) -> Days:
    draft, near = run.draft, within(days, 1)
    positions = user_positions(station_rules(draft.root))
    pieces, products = _winning_pieces(run, within(near, 1)), _products_by_day(run, sorted(near))
    alone = {
        unit: _task(run, unit, pieces, products[unit.day], positions.get(unit.station))
        for unit in sorted(pieces, key=lambda unit: (unit.day, unit.station))
        if unit.day in near
    }
    failed = _solve_linked_days_alone(run, alone, days)
    sound = {unit: task for unit, task in alone.items() if unit not in failed}
    tasks = [_linked(task, sound) for unit, task in sound.items() if unit.day in days]
    pending, changed = pending_tasks(run, STATION, days, tasks)
    failed, solved = {unit: why for unit, why in failed.items() if unit.day in days}, []
    for task, result in run.attempts("Solving station-days", solve_station, pending):
        if isinstance(result, Failure):
            failed[task.unit] = result
        else:
            solved.append(result)
    enter_units(run, STATION, days, pending, failed)
    draft.delete("solved", [{"station": row["station"], "day": row["day"]} for row in solved])
    draft.insert("solved", solved)
    draft.db.execute(
        """delete from store.solved
        where (station, day) not in (select (station, day) from store.units where layer = ?)""",
        [STATION.name],
    )
    return changed


WINNERS = PlainStage({Input.OBSERVATIONS: 0}, choose_winners)
# A day is solved with two hours of each neighbour's observations, which is a reach of one day. Its
# biases then rest on the neighbours' solutions, which adds a day to the reach of both inputs.
STATIONS = PlainStage({WINNERS: 2, Input.PRODUCTS: 1}, _solve_stations)


def _share_biases(*tasks: StationTask) -> bool:
    """Whether one receiver made all of these days. The classic profile fits each day alone."""
    own = (use for task in tasks for use in task.pieces if use.unit.day == task.unit.day)
    return (
        len(receiver_setups(use.receiver for use in own)[0]) == 1
        and len({task.simulated for task in tasks}) == 1
        and tasks[0].settings.profile != "classic"
    )


def _linked(task: StationTask, alone: Mapping[Unit, StationTask]) -> StationTask | LinkedTask:
    near = (alone.get(task.unit._replace(day=day)) for day in sorted(within([task.unit.day], 1)))
    others = [other for other in near if other and other is not task and _share_biases(task, other)]
    if not others:
        return task
    hashes = digest(task.hash, [other.hash for other in others])
    return LinkedTask(task.root, task.unit, hashes, task.settings, task, others)


def _solve_linked_days_alone(
    run: Run, alone: Mapping[Unit, StationTask], days: Collection[date]
) -> dict[Unit, Failure]:
    """Solve once each day that a pending day's biases rest on, and give those that failed."""
    stored = {unit: at.hash for unit, at in stored_units(run.draft, STATION, days).items()}
    tasks = (_linked(task, alone) for unit, task in alone.items() if unit.day in days)
    pending = (t for t in tasks if isinstance(t, LinkedTask) and stored.get(t.unit) != t.hash)
    needed = {each.unit for task in pending for each in (task.alone, *task.neighbours)}
    in_order = [task for unit, task in alone.items() if unit in needed]
    attempts = run.attempts("Solving each day alone", solve_alone, in_order)
    return {task.unit: result for task, result in attempts if isinstance(result, Failure)}


def lone_piece_tasks(run: Run, pieces: Collection[str]) -> dict[str, StationTask]:
    """For each piece, the task of a station-day that had no other, and no position from a user."""
    rows = records(
        run.draft.db,
        """select pieces.*, units.part,
            [(span.system, span.start_ns, span.end_ns) for span in spans] as won
        from store.pieces as pieces join store.units as units on units.tag = pieces.piece
        where units.layer = ? and piece in (select unnest(?::varchar[]))""",
        OBSERVED.name,
        list(pieces),
    )
    products = _products_by_day(run, sorted({row["day"] for row in rows}))
    units = ((Unit(row["station"], row["day"]), row) for row in rows)
    return {row["piece"]: _task(run, u, {u: [row]}, products[u.day], None) for u, row in units}


def _winning_pieces(run: Run, days: Collection[date]) -> dict[Unit, list[Row]]:
    rows = records(
        run.draft.db,
        """with won as (
            select piece, list((system, start_ns, end_ns) order by system, start_ns) as won
            from store.winners where day in (select unnest($1::date[])) group by piece
        )
        select pieces.* exclude (spans), won.won, units.part
        from store.pieces as pieces join won using (piece)
        join store.units as units on units.layer = $2 and units.tag = pieces.piece
        order by pieces.piece""",
        list(days),
        OBSERVED.name,
    )
    pieces = defaultdict(list)
    for row in rows:
        pieces[Unit(row["station"], row["day"])].append(row)
    return dict(pieces)


def _products_by_day(run: Run, days: list[date]) -> dict[date, dict[str, list[Row]]]:
    """For each day, the products that reach it, by owner. Shared ones have the owner ''."""
    by_day = {day: defaultdict(list) for day in days}
    if not days:
        return {}
    unused = ["space_weather", "tec_maps"]
    unused += ["code_biases"] if run.settings.profile == "classic" else []
    rows = records(
        run.draft.db,
        f"""from ({PRODUCT_OWNERS}) where not list_contains($1, contents)
        and (last_time + $2)::date >= $3 and (first_time - $2)::date <= $4""",
        unused,
        PRODUCT_REACH,
        days[0],
        days[-1],
    )
    for row in rows:
        first = bisect_left(days, (row["first_time"] - PRODUCT_REACH).date())
        last = bisect_right(days, (row["last_time"] + PRODUCT_REACH).date())
        for day in days[first:last]:
            by_day[day][row["owner"]].append(row)
    return dict(by_day)


def _products_for(
    unit: Unit, by_owner: Mapping[str, list[Row]], simulated: bool
) -> tuple[tuple[str, str], ...]:
    """Shared products and the station's own. Other stations' serve only where those fail, or
    each new station would make the whole network pending."""
    noon = datetime.combine(unit.day, time(12))

    def of(owners: Collection[str]) -> list[Row]:
        rows = (row for owner in owners for row in by_owner.get(owner, []))
        return [row for row in rows if row["simulated"] == simulated]

    chosen = of(("", unit.station))
    orbits = (row for row in chosen if row["contents"] in ("kepler", "precise"))
    if not any(row["first_time"] <= noon <= row["last_time"] for row in orbits):
        chosen = of(by_owner.keys())
    return tuple(sorted({(row["contents"], row["product"]) for row in chosen}))


def _task(
    run: Run,
    unit: Unit,
    pieces: Mapping[Unit, list[Row]],
    products_by_owner: Mapping[str, list[Row]],
    user_position_m: Position | None,
) -> StationTask:
    days = sorted(within([unit.day], 1))
    near = (row for day in days for row in pieces.get(Unit(unit.station, day), []))
    uses = [use for row in near if (use := _use(row, unit.day, run.settings.solved_systems)).spans]
    main = max(pieces[unit], key=lambda row: (row["position_m"] is not None, row["epochs"]))
    position_m = user_position_m or (main["position_m"] and tuple(main["position_m"]))
    products = _products_for(unit, products_by_owner, main["simulated"])
    settings = asdict(run.settings) | {"systems": run.settings.solved_systems}
    del settings["pair_distance_km"], settings["event_threshold_mm_km"]
    is_users = user_position_m is not None
    spans = [(use.unit.tag, use.spans) for use in uses]
    return StationTask(
        root=run.draft.root,
        unit=unit,
        hash=digest(STATION.recipe, unit, settings, spans, products, position_m, is_users),
        settings=run.settings,
        pieces=uses,
        products=products,
        position_m=position_m,
        position_is_users=is_users,
        simulated=main["simulated"],
    ).named_for(run)


def _use(piece: Row, day: date, systems: str) -> PieceUse:
    first_ns, last_ns = (int(t.replace(tzinfo=UTC).timestamp()) * 10**9 for t in window(day))
    spans = [
        (system, max(start_ns, first_ns), min(end_ns, last_ns))
        for system, start_ns, end_ns in piece["won"]
        if system in systems and start_ns < last_ns and end_ns > first_ns
    ]
    return PieceUse(
        Unit(piece["station"], piece["day"], piece["piece"]),
        piece["part"],
        spans,
        piece["interval_s"],
        Receiver(piece["receiver"], piece["receiver_serial"], piece["corrected_systems"]),
        piece["glonass_channels"],
        piece["half_cycle_bands"],
    )
