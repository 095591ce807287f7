"""`ionograd check`."""

from typing import TYPE_CHECKING, Annotated

import typer

from ..warehouse.status import failure_report
from ..warehouse.words import counted
from . import options
from .console import printable
from .progress import showing_progress

if TYPE_CHECKING:
    from ..warehouse.checking import Findings


def check(
    warehouse: options.WarehouseOption = options.DEFAULT_WAREHOUSE,
    repair: Annotated[
        bool, typer.Option("--repair", help="Restore the catalog and recompute damaged results.")
    ] = False,
    jobs: options.JobsOption = None,
) -> None:
    """Verify every stored file against its checksum. Exits 1 if any is damaged or missing."""
    from ..warehouse import checking
    from ..warehouse.pipeline.update import Execution

    with showing_progress() as on_progress:
        execution = Execution(jobs, None, on_progress)
        left = found = checking.check(warehouse, execution)
        if repair and (found.damage or found.returned):
            left = checking.repair(warehouse, execution, found)
    lines = [
        *(f"{path} {fault}." for path, fault in sorted(found.damage.items())),
        *(f"{path} is back." for path in found.returned),
        *(f"Load again: {path}" for path in left.to_load_again),
        *_remarks(left),
        *failure_report(left.failures),
        _verdict(found, left),
    ]
    for line in lines:
        print(printable(line))
    of_data = left.damage or left.returned or left.to_load_again or left.failures
    raise typer.Exit(int(bool(of_data or left.altered_reviews or left.review_folder)))


def _remarks(left: "Findings") -> list[str]:
    lines = [
        f"The review {path} has changed since it was saved. Import an export of it, or copy it "
        "from a backup, or delete it and review the event again."
        for path in left.altered_reviews
    ]
    if left.review_folder:
        lines.append(left.review_folder)
    if left.awaited:
        lines.append(
            f"The catalog still lists {counted(len(left.awaited), 'missing or damaged file')}, "
            f"such as {left.awaited[0]}. What such a file holds counts again once it is put back."
        )
    if left.links:
        lines.append(
            f"A backup must follow the {counted(len(left.links), 'link')} in this warehouse "
            f"({', '.join(left.links)}), as `tar -h` and `rsync -L` do. If this is a restored "
            "copy, its backup holds the links and not what they lead to."
        )
    if left.set_aside:
        lines.append(f"The catalog that was there is kept as {left.set_aside}.")
    if left.unlisted:
        lines.append(
            f"The catalog does not list {counted(len(left.unlisted), 'file')} under data/, such "
            f"as {left.unlisted[0]}. No command reads or deletes such files."
        )
    if left.unverified:
        lines.append(
            f"{counted(left.unverified, 'file')} of results from release 0.1.0 could only be "
            "checked for being there and whole. The next load computes them again, with checksums."
        )
    return lines


def _verdict(found: "Findings", left: "Findings") -> str:
    damaged, raw = counted(len(found.damage), "damaged file"), len(left.to_load_again)
    back = counted(len(found.returned), "returned file")
    if left.damage and raw:
        return (
            f"Found {damaged}. Mount the disk that holds them, or copy them from a backup. If you "
            f"can't, run `ionograd check --repair`, and then load the {counted(raw, 'raw file')} "
            "named above."
        )
    if left.damage:
        return f"Found {damaged}. Nothing is lost: run `ionograd check --repair`."
    if left.returned:
        return f"Run `ionograd check --repair` to make {back} count again."
    if raw:
        return (
            f"The warehouse lacks data of the {counted(raw, 'raw file')} named above. Give them "
            "to `ionograd load`, or to `ionograd forget` if they are gone. Its other data is sound."
        )
    if found.returned:
        return f"Took back {back}{f' and repaired {damaged}' if found.damage else ''}."
    if found.damage and left.awaited:
        return f"Found {damaged}. Only content that had been replaced is missing."
    if found.damage:
        return f"Repaired {damaged}. No data was lost."
    checked = f"Checked the catalog and {counted(left.files, 'stored file')}: none is damaged."
    are_sound = not (left.altered_reviews or left.review_folder)
    return checked if are_sound else f"{checked} The reviews need the repair described above."
