"""The `simulate` command."""

import shlex
from datetime import datetime, timedelta
from pathlib import Path
from typing import Annotated

import typer

from ..warehouse.words import counted
from .console import say, stderr


def simulate(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write.", file_okay=False)],
    network: Annotated[
        str,
        typer.Option(
            metavar="study|cluster|N",
            help="The study's three sites, four stations close together, or N in clusters of four.",
        ),
    ] = "study",
    first_day: Annotated[
        datetime,
        typer.Option(
            "--from",
            formats=["%Y-%m-%d"],
            metavar="DATE",
            show_default="2013-03-14",
            help="The first day.",
        ),
    ] = datetime(2013, 3, 14),
    days: Annotated[int, typer.Option(min=1, max=10_000, metavar="N", help="How many days.")] = 2,
    interval: Annotated[int, typer.Option(metavar="S", help="Seconds between epochs.")] = 15,
    seed: Annotated[int, typer.Option(metavar="N", help="The same seed gives the same files.")] = 0,
    truth: Annotated[bool, typer.Option(help="Write the truth to DIR/truth.")] = True,
    fault: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME[:SIZE]",
            help="Spoil the first station's files, as with late-tags:18. May be repeated.",
        ),
    ] = None,
    systems: Annotated[
        str,
        typer.Option(metavar="G,R,E,C", help="Any of GPS, GLONASS, Galileo and BeiDou."),
    ] = "G",
    f107: Annotated[
        float | None,
        typer.Option(
            metavar="SFU",
            help="Simulate an ionosphere with depth at this solar flux, from 60 to 300.",
        ),
    ] = None,
    storms: Annotated[
        bool, typer.Option("--storms", help="Add storm fronts, and a high Kp, to every day.")
    ] = False,
) -> None:
    """Write simulated RINEX from a known ionosphere, with the truth beside it."""
    from rich.progress import Progress

    from ..simulator import simulate as simulator
    from ..simulator.faults.catalogue import named_fault
    from ..simulator.network import named_network

    has_indices = f107 is not None or storms
    try:
        stations = named_network(network)
        faults = [named_fault(text) for text in fault or ()]
        dates = [first_day.date() + timedelta(days=later) for later in range(days)]
        with Progress(console=stderr, transient=True, disable=not stderr.is_terminal) as progress:
            task = progress.add_task("Simulating", total=days * (len(stations) + 1) + has_indices)
            simulator.simulate(
                folder,
                stations,
                dates,
                seed=seed,
                interval_s=interval,
                systems=systems,
                f107_sfu=f107,
                storms=storms,
                faults=faults,
                truth=truth,
                on_file=lambda _: progress.advance(task),
            )
    except (ValueError, OverflowError) as error:
        raise typer.BadParameter(str(error)) from None
    except OSError as error:
        say(f"Can't write to {folder}: {error.strerror or error}. Choose another folder.")
        raise typer.Exit(1) from None
    say(f"Wrote {counted(days * len(stations), 'simulated station-day')} to {folder / 'rinex'}.")
    if has_indices:
        say("A file of simulated space weather is among them.")
    if faults:
        say(f"The files of {stations[0].code} have {counted(len(faults), 'fault')}.")
    if truth:
        say(f"The truth is in {folder / 'truth'}.")
    say(f"Next: ionograd load {shlex.quote(str(folder / 'rinex'))}")
