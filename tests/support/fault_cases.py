"""Mixes of faults that once gave a wrong result, written out so that no generator can change them.

A mix's `seed` draws only what its faults leave to chance, such as the noise of a wild code.
"""

from ionograd.simulator.faults.catalogue import WHOLE, Fault
from tests.support.fault_mixes import Mix
from tests.support.sound_days import REAL, SIMULATED

_SOURCES = {source.name: source for source in SIMULATED + REAL}


def _mix(name, start_h, *faults, seed, published=False):
    return Mix(_SOURCES[name], start_h, faults, published, seed)


MIXED_RECORDINGS = _mix(
    "BELE 011",
    0,
    Fault("late-tags", 6891, (0.1213, 0.2262)),
    Fault("half-cycles", 0, WHOLE),
    Fault("split-epochs", 0, WHOLE),
    seed=2000282,
)
WRONG_TAGS_ON_A_MOVING_ANTENNA = _mix(
    "GARL 303",
    19,
    Fault("split-epochs", 0, WHOLE),
    Fault("moving-antenna", 1.4022, WHOLE),
    Fault("late-tags", 1.3632, WHOLE),
    Fault("uneven-biases", 0.31153, WHOLE),
    seed=9000395,
)
FOUND_BY_LONGER_RUNS = {
    "one satellite's bias": _mix(
        "AHUP",
        6,
        Fault("uneven-biases", 1.3619, WHOLE),
        Fault("wild-code", 800.42, WHOLE),
        seed=5000289,
    ),
    "tags 0.2 s off": _mix(
        "SIMC", 1, Fault("late-tags", -0.23052, WHOLE), published=True, seed=5000168
    ),
    "wrong tags that pass for a wrong place": _mix(
        "KOUR",
        1,
        Fault("runaway-code", -85.69, WHOLE),
        Fault("late-tags", -1.0233, WHOLE),
        Fault("moving-antenna", 0.065191, WHOLE),
        seed=6000965,
    ),
    "a pause in two mixed recordings": _mix(
        "AMC2",
        19,
        Fault("utc", 13, (0, 0.5528)),
        Fault("late-tags", 853.85, (0.6606, 0.7178)),
        Fault("signals-take-turns", 3416.2, WHOLE),
        seed=6001068,
    ),
    "motion behind wild code": _mix(
        "AMC2",
        19,
        Fault("solar-flare", 34.971, (0.3592, 1)),
        Fault("wild-code", 2395.5, WHOLE),
        Fault("moving-antenna", 1.2765, WHOLE),
        Fault("lower-case", 0, WHOLE),
        seed=6000522,
    ),
    "an antenna that comes to rest nearby": _mix(
        "KOUR",
        1,
        Fault("moving-antenna", 2.3085, (0.4425, 0.5737)),
        Fault("wild-code", 2.2268, WHOLE),
        Fault("receiver-swap", -0.44255, (0.0945, 1)),
        seed=6000400,
    ),
    "a storm that one satellite sees on two signals": _mix(
        "GARL 303",
        19,
        Fault("solar-flare", 4.1711, (0.3797, 0.8473)),
        Fault("signals-take-turns", 131.07, (0.4454, 1)),
        Fault("uneven-biases", 0.40189, WHOLE),
        seed=6000153,
    ),
    "a flare in the bias fit": _mix(
        "ANKR",
        8,
        Fault("receiver-swap", -0.39745, (0.2374, 1)),
        Fault("lower-case", 0, WHOLE),
        Fault("solar-flare", 30.406, (0.6007, 1)),
        Fault("uneven-biases", 0.63979, WHOLE),
        seed=6000821,
    ),
    "a flare among polar irregularities": _mix(
        "NYA1",
        10,
        Fault("solar-flare", 6.2871, (0.0669, 1)),
        Fault("lower-case", 0, WHOLE),
        seed=6001005,
    ),
    "a flare in a quarter of an hour of data": _mix(
        "NYA1",
        10,
        Fault("receiver-swap", 118.08, (0.357, 1)),
        Fault("utc", 18, (0.2121, 1)),
        Fault("moving-antenna", 0.015979, (0.1142, 0.4832)),
        Fault("solar-flare", 22.213, (0.0647, 1)),
        seed=7000300,
    ),
    "a storm in short arcs": _mix(
        "GARL 303", 19, Fault("signals-take-turns", 416.49, WHOLE), seed=7000358
    ),
    "wild code that fits the range by chance": _mix(
        "KOUR", 1, Fault("wild-code", 316.96, WHOLE), seed=7000733
    ),
    "one wild code that fits the range by chance": _mix(
        "AHUP",
        20,
        Fault("reversed-sign", 0, (0.7721, 1)),
        Fault("wild-code", 1035.8, WHOLE),
        Fault("signals-take-turns", 163.07, WHOLE),
        seed=8000556,
    ),
    "two offsets of the tags side by side": _mix(
        "AHUP",
        6,
        Fault("late-tags", -3.0738, WHOLE),
        Fault("lower-case", 0, WHOLE),
        Fault("receiver-swap", 0.31031, (0, 0.8974)),
        Fault("utc", 16, (0.4622, 1)),
        seed=8000316,
    ),
    "a wrong satellite bias in bubbles": _mix(
        "BELE 010 30 s",
        0,
        Fault("late-tags", -0.013281, (0, 0.8288)),
        Fault("half-cycles", 0, WHOLE),
        Fault("wrong-satellite-bias", 26.182, WHOLE),
        Fault("wild-code", 3.1317, (0.2758, 0.6389)),
        published=True,
        seed=10000513,
    ),
    "a wrong receiver bias in bubbles": _mix(
        "BELE 010 30 s",
        0,
        Fault("wrong-receiver-bias", 16.11, WHOLE),
        Fault("split-epochs", 0, WHOLE),
        published=True,
        seed=9000663,
    ),
    "half-cycle flags in bubbles": _mix(
        "KOUR",
        1,
        Fault("uneven-biases", 0.16216, WHOLE),
        Fault("half-cycles", 0, WHOLE),
        seed=6000582,
    ),
}
