from itertools import pairwise

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ionograd.warehouse.solve.overlaps import Offer, choose, is_same_recording

MINUTE_NS = 60 * 10**9


def offered(files):
    """Files are (start in minutes, length in minutes, interval_s, satellites)."""
    offers, times_ns = [], {}
    for number, (start, length, interval_s, satellites) in enumerate(files):
        span_ns = start * MINUTE_NS, (start + length) * MINUTE_NS
        offers.append(Offer("G", *span_ns, str(number), True, interval_s, 3.04, False))
        times_ns[str(number), "G"] = np.arange(*span_ns, interval_s * 10**9).repeat(satellites)
    return offers, times_ns


FILES = st.tuples(
    st.integers(0, 60), st.integers(1, 60), st.sampled_from([5, 30]), st.integers(3, 12)
)


@given(st.lists(FILES, min_size=1, max_size=5), st.randoms())
def test_every_offered_moment_has_one_winner_in_any_order(files, random):
    offers, times_ns = offered(files)
    winners = choose(offers, times_ns)
    assert all(a.end_ns <= b.start_ns for a, b in pairwise(winners))
    minutes = {m for start, length, *_ in files for m in range(start, start + length)}
    assert sum(w.end_ns - w.start_ns for w in winners) == len(minutes) * MINUTE_NS
    assert choose(random.sample(offers, len(offers)), times_ns) == winners


def test_a_finer_file_wins_unless_it_is_an_extract():
    def winners(satellites):
        return [w.piece for w in choose(*offered([(0, 60, 30, 10), (20, 20, 5, satellites)]))]

    assert winners(8) == ["0", "1", "0"]
    assert winners(4) == ["0"]


def test_a_correction_beats_what_its_path_held_before():
    offers, times_ns = offered([(0, 60, 30, 10), (0, 30, 30, 9)])
    offers[0] = offers[0]._replace(superseded=True)
    assert [winner.piece for winner in choose(offers, times_ns)] == ["1", "0"]


def test_an_extract_does_not_win_the_minute_by_which_it_outlasts_one_of_its_rivals():
    winners = choose(*offered([(0, 31, 15, 3), (0, 30, 15, 9), (10, 50, 15, 9)]))
    assert "0" not in {winner.piece for winner in winners}


def recorded(noise_seed, signal="2W", clock_cycles=0.0, first_s=0):
    """Eight satellites for a minute, with half a millimetre of noise."""
    seconds, numbers = (each.ravel() for each in np.mgrid[first_s : first_s + 60, :8])
    noise = np.random.default_rng(noise_seed).normal(0, 0.002, seconds.size)
    phases = 1e8 + (321.0987 * numbers + clock_cycles) * seconds + noise
    satellites = [f"G{number:02}" for number in numbers]
    return pl.LazyFrame(
        {"gps_time": seconds, "satellite": satellites, "signal": signal, "phase_cycles": phases}
    ).with_columns(pl.col("phase_cycles").round(3))


@pytest.mark.parametrize(
    ("other", "is_same"),
    [
        (recorded(0, signal="2P", clock_cycles=17.12345), True),
        (recorded(1), False),
        (recorded(0, signal="5Q"), None),
        (recorded(0, first_s=55), None),
    ],
)
def test_two_conversions_share_their_noise_and_two_receivers_do_not(other, is_same):
    assert is_same_recording(recorded(0), other) is is_same
