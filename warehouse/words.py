"""Wording that the warehouse, the command line and the dashboard share."""

import shlex
from collections.abc import Collection, Mapping


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(words: Collection[str], last_joint: str = "and") -> str:
    *others, last = words
    return f"{', '.join(others)} {last_joint} {last}" if others else last


def command_line(command: str, options: Mapping[str, object]) -> str:
    """As a user would type it. True is a switch, and None is left out."""
    given = (
        f"--{flag}" if value is True else f"--{flag}={shlex.quote(str(value))}"
        for flag, value in options.items()
        if value is not None
    )
    return " ".join(["ionograd", command, *given])
