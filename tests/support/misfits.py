"""The simulator's faults of time, place and bands, applied to a station-day's inputs."""

from dataclasses import replace

import numpy as np

from ionograd.simulator.faults import rows as edit
from ionograd.simulator.faults.rows import ALL, TIME
from ionograd.warehouse.solve.station.arrays import day_start_s
from tests.support.sound_days import channels, satellites_m

SIGNAL, SATELLITE, SYSTEM = edit.SIGNAL, edit.SATELLITE, edit.SYSTEM


def hours(inputs, first, last):
    since_h = (TIME.dt.epoch("ms") / 1000 - day_start_s(inputs.day)).round() / 3600
    return (since_h >= first) & (since_h < last)


def only(inputs, *conditions):
    return replace(inputs, observations=inputs.observations.filter(*conditions))


def _edited(inputs, change, *arguments):
    return replace(inputs, observations=change(inputs.observations, *arguments))


def tagged_late(inputs, late_s, where=ALL):
    return _edited(inputs, edit.tagged_late, late_s, where)


def sign_reversed(inputs, where=ALL):
    return _edited(inputs, edit.sign_reversed, where)


def relabelled(inputs, names, where=ALL):
    return _edited(inputs, edit.relabelled, names, where)


def codes_swapped(inputs, first, second, where=ALL):
    rows = inputs.observations
    codes = relabelled(inputs, {first: second, second: first}, where).observations
    key = ["gps_time", "satellite", "signal"]
    rows = rows.drop("code_m").join(codes.select(*key, "code_m"), on=key, how="left")
    return replace(inputs, observations=rows.select(inputs.observations.columns))


def _times_s(inputs):
    return inputs.observations["gps_time"].dt.epoch("ms").to_numpy() / 1e3 - day_start_s(inputs.day)


def moved(inputs, path_m):
    """`path_m` gives the antenna's displacement, shaped (n, 3), at seconds of the day."""
    sight_m = satellites_m(inputs, inputs.observations) - inputs.position_m
    return _edited(inputs, edit.displaced, sight_m, path_m(_times_s(inputs)), channels(inputs))


def circling(inputs, speed_m_s, first_h=-2, last_h=26):
    def path_m(time_s):
        since_s = np.clip(time_s, first_h * 3600, last_h * 3600) - first_h * 3600
        return edit.circle_m(np.array(inputs.position_m), speed_m_s, since_s)

    return moved(inputs, path_m)


def dithered(inputs, seed, sigma_m=23.0):
    """Simulated Selective Availability: each satellite's clock wanders over 4 to 20 minutes."""
    random, satellite = np.random.default_rng(seed), inputs.observations["satellite"].to_physical()
    grid_s, time_s = np.arange(-7200, 93_600, 5), np.rint(_times_s(inputs))
    by_m = np.zeros(len(time_s))
    for number in satellite.unique():
        rate, phase = 2 * np.pi / random.uniform(240, 1200, (8, 1)), random.uniform(0, 7, (8, 1))
        own = (satellite == number).to_numpy()
        by_m[own] = np.interp(time_s[own], grid_s, np.sin(rate * grid_s + phase).sum(axis=0))
    return _edited(inputs, edit.lengthened, by_m * sigma_m / 2, channels(inputs))
