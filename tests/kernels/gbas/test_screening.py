"""The arithmetic against reference values, and the screening against a brute-force check."""

import math
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ionograd.kernels.gbas import protection
from ionograd.kernels.gbas.constants import Constants
from ionograd.kernels.gbas.processing import PROCESSINGS
from ionograd.kernels.gbas.screening import Segment, Threat, screen
from ionograd.kernels.gbas.sky import Sky, almanac_orbits, joined, sky_over, standard_almanac

C = Constants()
ORBITS = almanac_orbits(standard_almanac())
BOTH = joined([ORBITS, almanac_orbits(standard_almanac("E"), "E")])
# The separation in km, and the factor on the noise.
BRUTE = {"single": (20, 1), "dfree": (6, 1), "ifree": (0, 2.58833)}
BELEM = sky_over(ORBITS, -1.38, -48.48)


def one_epoch(elevation_deg, azimuth_deg):
    return Sky(np.arange(len(elevation_deg)), np.array([elevation_deg]), np.array([azimuth_deg]))


def test_six_satellites_give_the_reference_sigmas_and_levels():
    sky = one_epoch([15.0, 25, 35, 45, 60, 80], [30.0, 150, 270, 90, 200, 330])
    elevation_deg = sky.elevation_deg
    sigma_m = np.sqrt(
        protection.ground_sigma_m(elevation_deg, C) ** 2
        + protection.air_sigma_m(elevation_deg, C) ** 2
        + (4 * protection.iono_m_per_mm_km(elevation_deg, C)) ** 2
    )
    assert sigma_m[0] == pytest.approx([0.3606, 0.2876, 0.2555, 0.2311, 0.2150, 0.2079], abs=5e-5)
    geometry = protection.geometry_matrix(elevation_deg, sky.azimuth_deg, 90)
    s_vert = protection.vertical(geometry, sigma_m[None] ** -2, C).coefficients[0, 0]
    assert s_vert == pytest.approx([0.5953, 0.6880, 0.7817, -0.2929, -0.4974, -1.2747], abs=5e-5)
    levels_m = [screen(sky, 90, Threat.flat(0), sigma, C).vpl_m[0] for sigma in (4, 13)]
    assert levels_m == pytest.approx([2.688, 4.797], abs=5e-4)


@pytest.mark.parametrize(("bound_mm_km", "percent"), [(425, 97.9), (600, 36.8), (850.7, 0.3)])
def test_belem_has_the_reference_availability(bound_mm_km, percent):
    available = screen(BELEM, 90, Threat.flat(bound_mm_km), 7.8, C).available
    assert len(available) == 288
    assert 100 * available.mean() == pytest.approx(percent, abs=0.05)


@pytest.mark.parametrize(
    ("change", "percents"),
    [
        ({"tel_m": 28}, [97.2, 29.9, 0]),
        ({"aircraft_class_a": 1}, [98.3, 39.6, 0.7]),
        ({"ephemeris_bound": 1}, [98.3, 57.3, 0.3]),
    ],
)
def test_other_readings_of_the_constants_have_the_reference_availability(change, percents):
    constants = replace(C, **change)
    found = (screen(BELEM, 90, Threat.flat(slope), 7.8, constants) for slope in (425, 600, 850.7))
    assert [100 * each.available.mean() for each in found] == pytest.approx(percents, abs=0.05)


def test_targeted_inflation_wins_back_most_of_belem_at_600():
    assert screen(BELEM, 90, Threat.flat(600), 7.8, C, targeted=True).available.mean() > 0.8


def brute_levels(satellites, heading_deg, sigma_vig, processing="single"):
    """VPL, LPL and MIEV of (elevation, azimuth, raised σ_ground, MIER, system), sharing no code."""
    rows, sigmas, (separation_km, factor) = [], [], BRUTE[processing]
    systems = sorted({satellite[4] for satellite in satellites})
    if len(satellites) < 3 + len(systems):
        return math.inf, math.inf, math.inf
    for elevation, azimuth, raised, _, system in satellites:
        theta, a = math.radians(elevation), math.radians(heading_deg - azimuth)
        cos, clocks = math.cos(theta), [float(system == each) for each in systems]
        rows.append([-cos * math.cos(a), -cos * math.sin(a), -math.sin(theta), *clocks])
        bracket = 0.24 if elevation < 35 else 0.15 + 0.84 * math.exp(-elevation / 15.5)
        ground = factor * math.hypot(bracket / 2, 0.04) if math.isnan(raised) else raised
        noise = 0.11 + 0.13 * math.exp(-elevation / 4)
        multipath = 0.13 + 0.53 * math.exp(-elevation / 10)
        iono = separation_km / 1000 * sigma_vig / math.cos(math.asin(6378.1363 * cos / 6728.1363))
        sigmas.append(math.hypot(ground, factor * noise, factor * multipath, iono))
    sigmas = np.array(sigmas)
    s = np.linalg.pinv(np.array(rows) / sigmas[:, None]) / sigmas
    s_vert = s[2] + s[0] * math.tan(math.radians(3))
    errors = [abs(each) * satellite[3] for each, satellite in zip(s_vert, satellites, strict=True)]
    miev = max(first + second for first, second in combinations(errors, 2))
    return 5.847 * math.hypot(*s_vert * sigmas), 5.847 * math.hypot(*s[1] * sigmas), miev


def has_unsafe_subset(satellites, heading_deg, sigma_vig, processing="single"):
    return any(
        vpl <= 10 and miev > 28.8
        for size in range(max(4, len(satellites) - 2), len(satellites) + 1)
        for subset in combinations(satellites, size)
        for vpl, _, miev in [brute_levels(subset, heading_deg, sigma_vig, processing)]
    )


@st.composite
def skies(draw, epochs, orbits=ORBITS):
    sky = sky_over(orbits, draw(st.integers(-80, 80)), draw(st.integers(-180, 180)))
    chosen = slice(draw(st.integers(0, 23)), None, 288 // epochs)
    return Sky(sky.satellite, sky.elevation_deg[chosen], sky.azimuth_deg[chosen], sky.systems)


HEADINGS, SLOPES, SIGMAS = st.integers(0, 359), st.integers(250, 900), st.floats(1, 20)


def check_against_brute_force(sky, heading, low, high, depth, sigma, targeted, processing="single"):
    threat, metres_per_mm_km = (
        Threat((Segment(0, 90, low, high),), depth),
        BRUTE[processing][0] / 1e3,
    )
    found = screen(
        sky, heading, threat, sigma, C, targeted=targeted, processing=PROCESSINGS[processing]
    )
    for epoch in np.flatnonzero(found.available):
        columns = sky.elevation_deg[epoch], sky.azimuth_deg[epoch], found.raised_ground_m[epoch]
        fronts_m = np.minimum(depth, metres_per_mm_km * (low + (high - low) * columns[0] / 90))
        every = zip(*columns, fronts_m, sky.systems, strict=True)
        satellites = [satellite for satellite in every if satellite[0] >= 5]
        broadcast = found.sigma_vig_mm_km[epoch]
        assert sigma * (processing != "ifree") - 1e-6 <= broadcast <= 25.5
        assert not (found.raised_ground_m[epoch] > 5.08).any()
        assert not has_unsafe_subset(satellites, heading, broadcast, processing)
        vpl_m, lpl_m, _ = brute_levels(satellites, heading, broadcast, processing)
        assert vpl_m == pytest.approx(found.inflated_vpl_m[epoch], rel=1e-5)
        assert vpl_m <= 10 and lpl_m <= 40


@given(skies(4), HEADINGS, SLOPES, SLOPES, st.sampled_from([10, 50]), SIGMAS, st.booleans())
def test_no_available_epoch_keeps_an_unsafe_subset(sky, heading, low, high, depth, sigma, targeted):
    check_against_brute_force(sky, heading, low, high, depth, sigma, targeted)


@pytest.mark.parametrize("processing", BRUTE)
@pytest.mark.parametrize("orbits", [ORBITS, BOTH], ids=["G", "GE"])
@settings(max_examples=6)
@given(data=st.data(), heading=HEADINGS, sigma=SIGMAS, targeted=st.booleans())
def test_no_processing_or_constellation_keeps_an_unsafe_subset(
    orbits, processing, data, heading, sigma, targeted
):
    """The slopes are steep enough that subsets are unsafe before inflation."""
    slope = data.draw(st.integers(500, 900)) * 20 / (BRUTE[processing][0] or 20)
    sky = data.draw(skies(3, orbits))
    check_against_brute_force(sky, heading, slope, slope, 50, sigma, targeted, processing)


def test_the_inflated_sigma_vig_is_the_first_safe_step():
    found = screen(BELEM, 90, Threat.flat(500), 7.8, C)
    for epoch in range(0, 288, 24):
        angles = zip(BELEM.elevation_deg[epoch], BELEM.azimuth_deg[epoch], strict=True)
        satellites = [(*each, math.nan, 10, "G") for each in angles if each[0] >= 5]
        safe = (k / 10 for k in range(78, 256) if not has_unsafe_subset(satellites, 90, k / 10))
        assert found.sigma_vig_mm_km[epoch] == pytest.approx(next(safe, math.nan), nan_ok=True)


@given(skies(12), HEADINGS, SLOPES, st.integers(0, 100), SIGMAS, st.floats(0, 8))
def test_a_worse_ionosphere_never_helps_and_targeting_never_harms(
    sky, heading, slope, steeper, sigma, wider
):
    def available(slope, sigma, **how):
        return screen(sky, heading, Threat.flat(slope), sigma, C, **how).available

    plain = available(slope, sigma)
    assert (available(slope + steeper, sigma) <= plain).all()
    assert (available(slope, sigma + wider) <= plain).all()
    assert (available(slope, sigma, targeted=True) >= plain).all()


@pytest.mark.parametrize("targeted", [False, True])
def test_what_cannot_be_flown_is_unavailable(targeted):
    def available(sky, sigma_vig=4, c=C):
        return screen(sky, 90, Threat.flat(100), sigma_vig, c, targeted=targeted).available.any()

    assert available(BELEM)
    assert not available(BELEM, sigma_vig=25.6)
    assert not available(BELEM, c=replace(C, lal_m=0.5))
    assert not available(one_epoch([20.0, 40, 60, 4], [0.0, 120, 240, 60]))
    # Satellites on one cone can't tell height from the clock.
    assert not available(one_epoch([30.0] * 6, [0.0, 60, 120, 180, 240, 300]))
