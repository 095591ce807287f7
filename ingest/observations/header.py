"""The header of a RINEX observation file, and the header lines that events bring later."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from ..records import SIMULATED_COMMENT, InputError, Site
from .signals import SYSTEMS

FIRST_LABEL = "RINEX VERSION / TYPE"
LAST_LABEL = "END OF HEADER"
_FIRST_LINE = re.compile(
    rb"(?:\xef\xbb\xbf)?(?:[^\r\n]{60}COMMENT *[\r\n]|\s)*"
    rb"\d(?:[.,]\d*)? +O[^\r\n]*RINEX VERSION */ *TYPE",
    re.IGNORECASE,
)
_LABELS = (
    FIRST_LABEL,
    LAST_LABEL,
    "COMMENT",
    "MARKER NAME",
    "REC # / TYPE / VERS",
    "APPROX POSITION XYZ",
    "# / TYPES OF OBSERV",
    "SYS / # / OBS TYPES",
    "SYS / SCALE FACTOR",
    "SYS / DCBS APPLIED",
    "OBS SCALE FACTOR",
    "WAVELENGTH FACT L1/2",
    "GLONASS SLOT / FRQ #",
    "TIME OF FIRST OBS",
)
_BY_LETTERS = {label.replace(" ", ""): label for label in _LABELS}
_LABEL_AT_END = re.compile(
    "(" + "|".join(label.replace(" ", " *") for label in _LABELS) + ")$", re.IGNORECASE
)
_ANY_LABEL = re.compile(r"[A-Z#][A-Z0-9 #/:]{2,19}")
_OWN_TIME = {"R": "GLO", "E": "GAL", "C": "BDT", "J": "QZS", "I": "IRN"}
_NOTHING_APPLIED = {"NONE", "NO", "NOT", "APPLIED", "CORRECTION", "CORRECTIONS", "N/A", "UNKNOWN"}
_CC2NONCC = re.compile("CC2NONCC EXECUTED|APPLIED BY CC2NONCC", re.IGNORECASE)
_EARTH_RADII_M = (6.30e6, 6.42e6)


def is_observation_header(head: bytes) -> bool:
    return _FIRST_LINE.match(head) is not None


def split_label(raw: bytes) -> tuple[str, str]:
    """A line's content and label. The label is empty if this is no header line."""
    try:
        line = raw.decode().rstrip().removeprefix("\ufeff")
    except UnicodeDecodeError:
        line = raw.decode("latin-1").rstrip()
    in_columns = line[60:].upper()
    if in_columns.startswith("COMMENT"):
        return line[:60], "COMMENT"
    if in_columns in _LABELS:
        return line[:60], in_columns
    if found := _LABEL_AT_END.search(line, max(len(line) - 24, 0)):
        return line[: found.start()], _BY_LETTERS[found[1].upper().replace(" ", "")]
    for label in _LABELS:  # text after the label, beyond column 80
        if in_columns.startswith(label):
            return line[:60], label
    label = line[58:].strip().upper()
    return line[:60], label if _ANY_LABEL.fullmatch(label) and label[1:3].strip(
        "0123456789 "
    ) else ""


@dataclass
class Header:
    """Counts, the interval and the last epoch are left out: the records are the better witness."""

    version: float = 0.0
    file_system: str = "G"
    stated_time_system: str = ""
    marker: str = ""
    receiver: str = ""
    receiver_serial: str = ""
    corrected_systems: str = ""
    position_m: tuple[float, float, float] | None = None
    types: dict[str, tuple[str, ...]] = field(default_factory=dict)
    scales: dict[tuple[str, str], int] = field(default_factory=dict)  # type "" stands for all
    glonass_channels: dict[str, int] = field(default_factory=dict)
    half_cycle_bands: str = ""
    simulated: bool = False

    @property
    def time_system(self) -> str:
        stated = {"BDS": "BDT"}.get(self.stated_time_system, self.stated_time_system)
        return stated or _OWN_TIME.get(self.file_system, "GPS")

    def scale(self, system: str, name: str) -> int:
        return self.scales.get((system, name)) or self.scales.get((system, ""), 1)

    def site(self, station: str) -> Site:
        channels = tuple(sorted(self.glonass_channels.items()))
        return Site(
            station,
            self.marker,
            self.receiver,
            self.position_m,
            self.version,
            channels,
            self.half_cycle_bands,
            self.simulated,
            self.receiver_serial,
            self.corrected_systems,
        )

    def updated(self, records: Iterable[tuple[str, str]]) -> "Header":
        """A copy with these lines applied. A first line among them starts afresh."""
        grouped: dict[str, list[str]] = {}
        header = Header(**vars(self))
        for content, label in records:
            if label == FIRST_LABEL:
                header, grouped = _from_first_line(content), {}
            grouped.setdefault(label, []).append(content)
        header._apply_site(grouped)
        header._apply_format(grouped)
        return header

    def _apply_site(self, lines: dict[str, list[str]]) -> None:
        for content in lines.get("MARKER NAME", []):
            marker = _printable(content)
            if self.marker and marker.upper() != self.marker.upper():
                self.position_m = None  # it was the old marker's
            self.marker = marker
        for content in lines.get("APPROX POSITION XYZ", []):
            self.position_m = _position(content)
        for content in lines.get("REC # / TYPE / VERS", []):
            self.receiver = _printable(content[20:40])
            self.receiver_serial = _printable(content[:20])
        self.corrected_systems = "".join(sorted({*self.corrected_systems, *_corrected(lines)}))
        self.simulated |= any(
            SIMULATED_COMMENT in text.upper() for text in lines.get("COMMENT", [])
        )

    def _apply_format(self, lines: dict[str, list[str]]) -> None:
        for content in lines.get("TIME OF FIRST OBS", []):
            self.stated_time_system = "".join(re.findall("[A-Z]{3}", content.upper())[:1])
        self.types = self.types | _types(lines)
        scales = _scales(lines)
        kept = {key: scale for key, scale in self.scales.items() if (key[0], "") not in scales}
        self.scales = kept | scales
        self.glonass_channels = self.glonass_channels | _channels(lines)
        for content in lines.get("WAVELENGTH FACT L1/2", []):
            factors = content.split()
            halved = {band for band, factor in zip("12", factors, strict=False) if factor == "2"}
            if len(factors) > 3:  # for listed satellites: the others keep their factors
                halved |= set(self.half_cycle_bands)
            self.half_cycle_bands = "".join(sorted(halved))


def _from_first_line(content: str) -> Header:
    found = re.match(r"\s*(\d(?:\.\d*)?) +O", content.replace(",", "."), re.IGNORECASE)
    if not found:
        raise InputError("A file of another kind is joined on to the observations. Split them.")
    if not 1 <= float(found[1]) < 5:
        raise InputError(f"RINEX {found[1]} is not supported. Convert it to RINEX 2, 3 or 4.")
    return Header(version=float(found[1]), file_system=content[40:41].strip().upper() or "G")


def _printable(text: str) -> str:
    return "".join(letter for letter in text if letter.isprintable()).strip()


def on_earth(xyz_m: Sequence[float]) -> tuple[float, float, float] | None:
    if len(xyz_m) == 3 and _EARTH_RADII_M[0] < math.hypot(*xyz_m) < _EARTH_RADII_M[1]:
        return xyz_m[0], xyz_m[1], xyz_m[2]
    return None


def _position(content: str) -> tuple[float, float, float] | None:
    content = content.upper().replace("D", "E").replace(",", ".")
    for texts in (content.split()[:3], [content[:14], content[14:28], content[28:42]]):
        try:
            return on_earth([float(text) for text in texts])
        except ValueError:
            continue
    return None


def _corrected(lines: dict[str, list[str]]) -> set[str]:
    """The systems whose codes a program has corrected. Blank fields say that none has."""
    systems = set()
    for content in lines.get("SYS / DCBS APPLIED", []):
        system, *words = content.upper().split() or [""]
        if len(system) == 1 and system in SYSTEMS and set(words) - _NOTHING_APPLIED:
            systems.add(system)
    # RINEX 2 has no such line, and cc2noncc leaves a comment.
    if any(_CC2NONCC.search(text) for text in lines.get("COMMENT", [])):
        systems.add("G")
    return systems


def _types(lines: dict[str, list[str]]) -> dict[str, tuple[str, ...]]:
    types: dict[str, tuple[str, ...]] = {}
    listed: tuple[str, ...] = ()
    for content in lines.get("# / TYPES OF OBSERV", []):
        names = tuple(re.findall("[A-Z][A-Z0-9]", content.upper()))
        # Some writers repeat the count on every line, and some repeat the whole list.
        listed = names if names[:1] == listed[:1] and content[:6].strip() else listed + names
        types = dict.fromkeys(SYSTEMS, listed)
    system = ""
    for content in lines.get("SYS / # / OBS TYPES", []):
        if opening := re.match(r" ?([A-Z]) +\d+", content.upper()):
            system, content = opening[1], content[opening.end() :]
            types[system] = ()
        if system:
            types[system] += tuple(name.ljust(2, "?") for name in content.upper().split())
    return types


def _scales(lines: dict[str, list[str]]) -> dict[tuple[str, str], int]:
    scales: dict[tuple[str, str], int] = {}
    systems, factor = "", 1
    for line in lines.get("SYS / SCALE FACTOR", []) + lines.get("OBS SCALE FACTOR", []):
        content = line.upper()
        names = re.findall(r"[A-Z][0-9][A-Z]?", content[2:])
        if opening := re.match(r"([A-Z]?) +([0-9]{1,4})\b", content):
            systems, factor = opening[1] or SYSTEMS, int(opening[2]) or 1
            names = names or [""]
        scales |= {(system, name): factor for system in systems for name in names}
    return scales


def _channels(lines: dict[str, list[str]]) -> dict[str, int]:
    text = " ".join(lines.get("GLONASS SLOT / FRQ #", [])).upper()
    pairs = re.findall(r"R([ 0-9][0-9]) +([-+]?[0-9]{1,2})\b", text)
    return {
        f"R{int(slot):02d}": int(channel) for slot, channel in pairs if -7 <= int(channel) <= 13
    }
