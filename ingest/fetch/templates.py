"""URL templates: ours, the user's, and what their placeholders stand for."""

import difflib
import json
import re
import string
import tomllib
from datetime import datetime
from importlib.resources import files
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

from ..records import InputError
from ..time_systems import GPS_START

Alternatives = list[list[str]]  # in order of preference, each of files that go together
Templates = dict[str, dict[str, Alternatives]]

# Stands for the monument and country of a nine-character name until a listing tells them.
WILDCARD = "*"
DAY_FIELDS = {"doy", "day", "dow"}
HOUR_FIELDS = {"hour", "hour_letter"}
_FORMATS = {"year": "%Y", "yy": "%y", "month": "%m", "day": "%d", "doy": "%j", "dow": "%w"}
_PLACEHOLDER = re.compile(r"\{([^{}]*)\}")
_SOURCE_NAME = re.compile("[a-z0-9][a-z0-9_-]*")


def time_values(start: datetime) -> dict[str, str]:
    return {name: start.strftime(form) for name, form in _FORMATS.items()} | {
        "week": f"{(start.date() - GPS_START).days // 7:04d}",
        "hour": f"{start.hour:02d}",
        "hour_letter": string.ascii_lowercase[start.hour],
        "minute": f"{start.minute:02d}",
    }


def station_values(station: str) -> dict[str, str]:
    long_name = station if len(station) > 4 else station + WILDCARD
    return {"station": station[:4].lower(), "STATION": station[:4], "long_name": long_name}


_TIME_FIELDS = [*time_values(datetime(2000, 1, 1))]
_STATION_FIELDS = [*station_values("ABCD")]
_ALLOWED = {
    "observations": _TIME_FIELDS + _STATION_FIELDS,
    "products": [*_TIME_FIELDS, "span"],
    "station_lists": [],
}


def placeholders(template: str) -> set[str]:
    return set(_PLACEHOLDER.findall(template))


def file_name(url: str) -> str:
    name = unquote(urlsplit(url).path.rpartition("/")[2])
    return re.sub(r"[^\w.*-]", "_", name).strip(".")


def read_templates(*overrides: Path | None) -> Templates:
    """Our templates, with each list that the user's files give added, or in place of ours."""
    ours = _ours()
    theirs = _users_lists(overrides)
    return {section: lists | theirs.get(section, {}) for section, lists in ours.items()}


def merged_text(*overrides: Path | None) -> str:
    """The user's files as one. JSON's lists of strings are also TOML's."""
    lines = []
    for section, lists in _users_lists(overrides).items():
        lines.append(f"[{section}]")
        for name, groups in lists.items():
            entries = [group[0] if len(group) == 1 else group for group in groups]
            lines.append(f"{name} = {json.dumps(entries, indent=4, ensure_ascii=False)}")
    return "\n".join([*lines, ""])


def _ours() -> Templates:
    text = files(__package__ or "").joinpath("templates.toml").read_text("utf-8")
    return _parsed(tomllib.loads(text))


def _users_lists(paths: tuple[Path | None, ...]) -> Templates:
    merged: Templates = {}
    for path in filter(None, paths):
        try:
            theirs = _read_toml(path)
            _check_names(theirs)
            for section, lists in _parsed(theirs).items():
                merged[section] = merged.get(section, {}) | lists
        except InputError as error:
            raise InputError(f"{path}: {error}") from error
    return merged


def _read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(path.read_text("utf-8-sig"))
    except OSError as error:
        raise InputError(f"it can't be read ({error.strerror}). Check the path.") from error
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise InputError(f"it is not TOML in UTF-8 ({error}). Correct it.") from error


def _check_names(theirs: dict[str, Any]) -> None:
    """Users name their own sources, but the kinds of product are fixed."""
    known = [f"{section}.{name}" for section, lists in _ours().items() for name in lists]
    for section, lists in theirs.items():
        keys = [f"{section}.{name}" for name in lists] if isinstance(lists, dict) else [section]
        for key in (key for key in keys if key not in known):
            if not key.startswith(("observations.", "station_lists.")):
                choices = difflib.get_close_matches(key, known, 1, 0.7) or known
                raise InputError(f"{key!r} is not a list of templates. Use {', '.join(choices)}.")
            if not _SOURCE_NAME.fullmatch(key.partition(".")[2]):
                raise InputError(f"{key!r} can't name a source. Use a-z, 0-9, - and _.")


def _parsed(sections: dict[str, Any]) -> Templates:
    return {
        section: {name: _alternatives(section, name, value) for name, value in lists.items()}
        for section, lists in sections.items()
        if lists
    }


def _alternatives(section: str, name: str, value: Any) -> Alternatives:
    entries = value if isinstance(value, list) else [value]
    groups = [entry if isinstance(entry, list) else [entry] for entry in entries]
    if not all(groups) or (section == "observations" and not groups):
        raise InputError(f"{section}.{name} has an empty list. Give it a URL.")
    for template in (template for group in groups for template in group):
        if fault := _template_fault(template, section):
            raise InputError(f"{template!r} in {section}.{name} {fault}")
    return groups


def _template_fault(template: object, section: str) -> str | None:
    if not isinstance(template, str) or not re.fullmatch(r"https?://[^/\s]+/\S*", template):
        return "is not a URL. Write one in quotes, starting with http:// or https://."
    used, allowed = placeholders(template), _ALLOWED[section]
    if used - set(allowed) or re.search("[{}*]", _PLACEHOLDER.sub("", template)):
        choices = ", ".join(f"{{{each}}}" for each in allowed) or "none"
        return f"has an unknown placeholder. Use {choices}."
    if section == "observations" and not (used & set(_STATION_FIELDS) and used & DAY_FIELDS):
        return "would be the same for several stations or days. Put {station} and {doy} in it."
    if "minute" in used and not used & HOUR_FIELDS:
        return "would be the same for several hours. Put {hour} in it."
    try:
        name = file_name(template)
    except ValueError as error:
        return f"is not a URL ({error}). Correct it."
    return None if name else "does not end in a file name. Add one."
