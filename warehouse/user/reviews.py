"""People's verdicts on events. Each is one small file in `user/reviews`, which no load touches."""

import getpass
import json
import os
import re
from collections.abc import Mapping, Sequence
from contextlib import closing, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from ..errors import WarehouseError
from ..storage.catalog import connect, records, require_warehouse
from ..storage.disk import replacing
from ..storage.layers import digest
from ..storage.review_folder import REVIEWS, folder_fault, review_files

VERDICTS = {"accept": "accepted", "reject": "rejected"}
_SIGHT = ("event_id", "method", "station", "other_station", "satellite", "sign")
_FIELDS = (
    *_SIGHT,
    "start_time",
    "end_time",
    "verdict",
    "note",
    "reviewer",
    "reviewed_at",
    "replaces",
)
# A wall is made of time steps, so its review is one of theirs.
_WALLS = """(select *, wall_id as event_id, 'time_step' as method, null as other_station
    from store.reviewed_walls)"""


def is_wall(event_id: str) -> bool:
    return event_id.endswith("-W")


def record_review(
    warehouse: Path,
    event_id: str,
    verdict: str,
    note: str = "",
    reviewer: str | None = None,
    seen: Sequence[str] | None = None,
) -> str:
    """`verdict` is accept or reject. Gives the review's id.

    It replaces the reviews that were `seen`, by default those that the event shows now. One that
    the reviewer has not seen stands beside it, and the two conflict if they disagree.
    """
    (review_id,) = record_reviews(warehouse, {event_id: seen}, verdict, note, reviewer)
    return review_id


def record_reviews(
    warehouse: Path,
    seen: Mapping[str, Sequence[str] | None],
    verdict: str,
    note: str = "",
    reviewer: str | None = None,
) -> list[str]:
    """One verdict on each event or wall that is a key of `seen`, or on none if one is unknown."""
    if verdict not in VERDICTS:
        raise WarehouseError(f"{verdict!r} is no verdict. Use accept or reject.")
    wanted = {event_id.strip().upper(): event_id for event_id in seen}
    found = _sights(warehouse, list(wanted))
    if unknown := [repr(given) for event_id, given in wanted.items() if event_id not in found]:
        raise WarehouseError(
            f"There is no event {', '.join(unknown)}, so nothing was saved. List them with "
            "`ionograd review`, or take an event_id from the table `events` or a wall_id from "
            "`walls`."
        )
    signed = {
        "verdict": VERDICTS[verdict],
        "note": note,
        "reviewer": reviewer or login_name(),
        "reviewed_at": datetime.now(UTC).replace(tzinfo=None).isoformat(" ", "microseconds"),
    }
    review_ids = []
    for event_id, given in wanted.items():
        review = found[event_id] | signed
        if (replaced := seen[given]) is not None:
            review["replaces"] = sorted(replaced)
        _save(warehouse, review)
        review_ids.append(digest(_fields(review)))
    return review_ids


def _sights(warehouse: Path, ids: Sequence[str]) -> dict[str, dict[str, Any]]:
    """Each one's line of sight and time, and the reviews of it that stand."""
    found = []
    with closing(connect(warehouse)) as db:
        has_walls = ("walls",) in db.execute("show tables").fetchall()
        for of_walls in {has_walls and is_wall(each) for each in ids}:
            for station in {each.split("-")[0] for each in ids}:  # DuckDB then skips the others
                found += records(
                    db,
                    f"""select {", ".join(_SIGHT)}, start_time::varchar as start_time,
                        end_time::varchar as end_time, review_ids as replaces
                    from {_WALLS if of_walls else "store.reviewed_events"}
                    where list_contains(?, event_id) and station = ?""",
                    ids,
                    station,
                )
    return {sight["event_id"]: sight for sight in found}


def is_episode(given: str) -> bool:
    """An episode's id is a station and a time. An event's has a satellite between them."""
    return re.fullmatch(r"\w+-\d{8}T\d{6}", given.strip().upper()) is not None


def episode_events(warehouse: Path, episode_id: str) -> tuple[list[str], list[str]]:
    """Its events that await a review, which a verdict on the episode takes, and its others."""
    with closing(connect(warehouse)) as db:
        found = db.execute(
            """select event_id, review in ('unreviewed', 'conflicting') from events
            where episode_id = upper(trim(?)) order by start_time, event_id""",
            [episode_id],
        ).fetchall()
    if not found:
        raise WarehouseError(
            f"There is no episode {episode_id!r}. Take an episode_id from the table `events`."
        )
    awaiting = [event_id for event_id, awaits in found if awaits]
    return awaiting, [event_id for event_id, awaits in found if not awaits]


def withdraw_review(warehouse: Path, *review_ids: str) -> None:
    """Undoes a slip of the hand: the reviews that these replaced stand again."""
    with closing(connect(warehouse)) as db:
        query = "select reviewer from store.review_files where list_has_any(replaces, ?)"
        later = records(db, query, list(review_ids))
    if later:
        raise WarehouseError(
            f"{later[0]['reviewer']} has since replaced that review, so it stays in the history. "
            "Review the event again."
        )
    try:
        for review_id in review_ids:
            (_folder(warehouse) / f"{review_id}.json").unlink(missing_ok=True)
    except OSError as error:
        raise WarehouseError(
            f"The review was not removed from {_folder(warehouse)} ({error.strerror}). "
            "Check that you may write there."
        ) from None


def _folder(warehouse: Path) -> Path:
    return warehouse / REVIEWS


def is_stored(warehouse: Path, review_id: str) -> bool:
    return (_folder(warehouse) / f"{review_id}.json").exists()


def _fields(review: Mapping[str, Any]) -> dict[str, Any]:
    return {name: _valid_text(review[name]) for name in _FIELDS}


def login_name() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        raise WarehouseError("This account has no name. Say who reviews with --reviewer.") from None


def _save(warehouse: Path, review: Mapping[str, Any]) -> bool:
    """Named by its content, so that a review imported twice is one review.

    True if it is new, or takes the place of a damaged file.
    """
    fields = _fields(review)
    path = _folder(warehouse) / f"{digest(fields)}.json"
    if _is_as_saved(path):
        return False
    try:
        with replacing(path, durable=True) as scratch:
            scratch.write_text(json.dumps(fields, indent=1), encoding="utf-8")
    except OSError as error:
        raise WarehouseError(
            f"The review was not saved in {path.parent} ({error.strerror}). "
            "Check that you may write there and that the disk has room."
        ) from None
    return True


def _is_as_saved(file: Path) -> bool:
    try:
        return digest(json.loads(file.read_bytes())) == file.stem
    except (OSError, ValueError, RecursionError):
        return False


def altered_reviews(warehouse: Path) -> list[str]:
    """The files whose content no longer gives their name."""
    return [
        file.relative_to(warehouse).as_posix()
        for file in review_files(warehouse)
        if not _is_as_saved(file) and os.path.lexists(file)  # or it was withdrawn this moment
    ]


def damage_notice(warehouse: Path) -> str | None:
    """To stand beside whatever depends on reviews."""
    if fault := folder_fault(warehouse):
        return fault
    altered = altered_reviews(warehouse)
    if not altered:
        return None
    which = altered[0] + (f" and {len(altered) - 1:,} more" if altered[1:] else "")
    return (
        f"Damaged review: {which}. Its verdict is lost or may be wrong, so an event that was "
        "rejected may count again. Import an export of it, or copy it from a backup, or delete it "
        "and review again."
    )


def _valid_text(value: Any) -> Any:
    """A terminal in another encoding hands over text that JSON readers refuse."""
    return value.encode(errors="replace").decode() if isinstance(value, str) else value


def export_reviews(warehouse: Path, path: Path) -> tuple[int, int]:
    """Write every review that can be read, with its history, as one JSON array.

    Gives how many were written, and how many were left out.
    """
    require_warehouse(warehouse)
    files, reviews = review_files(warehouse), []
    for file in files:
        with suppress(WarehouseError):
            reviews.append(_checked(_read_json(file), str(file)))
    if _exported_ids(path) - {digest(_fields(review)) for review in reviews}:
        raise WarehouseError(
            f"{path} holds reviews that the warehouse lacks or can't read, so it was not "
            "overwritten. Run `ionograd review --import` on it first, or export to another file."
        )
    with replacing(path) as scratch:
        ordered = sorted(reviews, key=lambda review: review["reviewed_at"])
        scratch.write_text(json.dumps(ordered, indent=1, ensure_ascii=False), encoding="utf-8")
    return len(reviews), len(files) - len(reviews)


def _exported_ids(path: Path) -> set[str]:
    """Those of the reviews in an earlier export, if that is what the file is."""
    ids = set()
    with suppress(WarehouseError):
        given = _read_json(path) if path.is_file() else []
        for review in given if isinstance(given, list) else []:
            with suppress(WarehouseError):
                ids.add(digest(_fields(_checked(review, str(path)))))
    return ids


def import_reviews(warehouse: Path, path: Path) -> tuple[int, int]:
    """Add exported reviews, all or none. Gives the numbers of new or restored, and known ones."""
    require_warehouse(warehouse)
    given = _read_json(path)
    if not isinstance(given, list):
        raise WarehouseError(f"{path} is no list of reviews. Use a file from `review --export`.")
    reviews = [_checked(review, f"Review {n} in {path}") for n, review in enumerate(given, 1)]
    new = sum(_save(warehouse, review) for review in reviews)
    return new, len(reviews) - new


def _read_json(path: Path) -> Any:
    try:
        return json.loads(path.read_bytes())
    except (OSError, ValueError, RecursionError) as error:
        raise WarehouseError(
            f"{path} can't be read as JSON ({error}). Use a file from `review --export`."
        ) from None


def _checked(review: Any, where: str) -> dict[str, Any]:
    for name in _FIELDS:
        if not isinstance(review, dict) or name not in review or not _fits(name, review[name]):
            raise WarehouseError(
                f"{where} lacks a valid {name}. Put it right or export again; nothing was changed."
            )
    return review


def _fits(name: str, value: Any) -> bool:
    match name:
        case "sign":
            return value in (-1, 0, 1)
        case "verdict":
            return value in VERDICTS.values()
        case "replaces":
            return isinstance(value, list) and all(isinstance(item, str) for item in value)
        case "other_station":
            return value is None or isinstance(value, str)
        case "start_time" | "end_time" | "reviewed_at":
            try:
                return datetime.fromisoformat(value).tzinfo is None
            except (TypeError, ValueError):
                return False
    return isinstance(value, str)
