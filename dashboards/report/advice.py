"""Messages give a cause and a remedy. The remedy is for the operator, not for a report's reader."""

import re

_REMEDY = re.compile(
    r"(Add|Check|Choose|Convert|Give|Import|Load|Please|Put|Restore|Run|Use|Widen) |.*`ionograd "
)
_POINTER = re.compile(r": see `ionograd [^`]*`")


def without_advice(message: str) -> str:
    sentences = re.split(r"(?<=\.) +(?=[A-Z])", _POINTER.sub("", message))
    sentences = [each.replace("under --systems", "for the systems") for each in sentences]
    return " ".join(sentence for sentence in sentences if not _REMEDY.match(sentence))
