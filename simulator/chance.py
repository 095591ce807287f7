"""Random numbers that depend only on what they are for.

A stream would make a value depend on what was drawn before it, and so on which days and
stations were asked for. Here each value is a hash of a label and a counter.
"""

import hashlib

import numpy as np

from ..kernels.constants import Floats, Ints


def _key(label: tuple[object, ...]) -> int:
    text = "/".join(map(str, label))
    return int.from_bytes(hashlib.blake2b(text.encode(), digest_size=8).digest(), "little")


def generator(*label: object) -> np.random.Generator:
    """A stream for a fixed number of draws."""
    return np.random.default_rng(_key(label))


def uniform(counters: Ints, *label: object) -> Floats:
    """One number in [0, 1) per counter, by the SplitMix64 hash."""
    bits = counters.astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15) + np.uint64(_key(label))
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return (bits >> np.uint64(11)).view(np.int64).astype(np.float64) * 2.0**-53


def normal(counters: Ints, *label: object) -> Floats:
    """One standard normal number per counter, by the Box-Muller transform."""
    radius = np.sqrt(-2 * np.log1p(-uniform(counters, *label, "radius")))
    angle_rad = (2 * np.pi * uniform(counters, *label, "angle")).astype(np.float32)
    radius *= np.cos(angle_rad)
    return radius
