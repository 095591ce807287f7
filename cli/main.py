"""The entry point. It imports next to nothing, so that Ctrl-C is in hand from the start."""

import gc
import io
import os
import signal
import sys

from ..warehouse.threads import keep_to_one_thread

_INTERRUPTED = 130  # what a shell reports after Ctrl-C
_OBJECTS_PER_COLLECTION = 100_000  # imports make many objects and no garbage


def main() -> None:
    interrupts: list[int] = []

    def interrupt(number: int, _frame: object) -> None:
        interrupts.append(number)
        raise KeyboardInterrupt

    if signal.getsignal(signal.SIGINT) is not signal.SIG_IGN:
        signal.signal(signal.SIGINT, interrupt)
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    sys.unraisablehook = _pass_on_interrupts
    try:
        try:
            _run(interrupts)
        finally:
            signal.signal(signal.SIGINT, signal.SIG_IGN)  # it could only break Python's clean-up
            gc.freeze()  # which need not search all that was imported for garbage
    except BaseException:
        # Compiled libraries turn Ctrl-C into errors of their own, above all while they load.
        if interrupts:
            sys.exit(_INTERRUPTED)
        raise


def _pass_on_interrupts(unraisable: "sys.UnraisableHookArgs") -> None:
    """Python prints and drops an interrupt that lands in a finalizer, as imports have many."""
    if unraisable.exc_type is KeyboardInterrupt:
        from threading import Timer

        try:
            Timer(0.01, os.kill, [os.getpid(), signal.SIGINT]).start()
        except KeyboardInterrupt:  # on a busy machine it fires before we have left this hook
            _pass_on_interrupts(unraisable)
    else:
        sys.__unraisablehook__(unraisable)


def _run(interrupts: list[int]) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Piped data is UTF-8 in any locale, and a terminal spells out what it can't show.
        encoding = None if sys.stdout.isatty() else "utf-8"
        sys.stdout.reconfigure(encoding=encoding, errors="backslashreplace")
    keep_to_one_thread()
    from .app import app
    from .console import say
    from .explaining import explanation

    try:
        app(prog_name="ionograd")
    except BrokenPipeError:
        # The reader has seen enough, as with `| head`. Python would complain when it flushes.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (SystemExit, KeyboardInterrupt):
        raise
    except BaseException as error:  # polars' panics are no `Exception`
        if str(error) == "Query interrupted":  # how DuckDB passes on Ctrl-C
            sys.exit(_INTERRUPTED)
        if interrupts or (text := explanation(error)) is None:
            raise
        say(text)
        sys.exit(1)
