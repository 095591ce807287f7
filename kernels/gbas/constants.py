"""Every constant of the assessment, with its range and what it rests on."""

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

Status = Literal["seen", "unchecked", "chosen"]


class Basis(NamedTuple):
    status: Status
    source: str
    subject: str = ""  # what a notice calls it, if it is unchecked


_ANNEX_10 = Basis("seen", "an excerpt of ICAO Annex 10, Volume I (2006), Table B-74")
_MAAST = Basis("seen", "Stanford's MAAST, init_cnmp_mops.m")
_ANNEX_10_TEXT = Basis("seen", "an excerpt of ICAO Annex 10, Volume I (2006)")
_SBAS = Basis("seen", "for SBAS, in Stanford's MAAST and in gLAB")
_CODEC = Basis("seen", "Asv.Gnss, a public codec of GBAS messages")
_CLASS_A = Basis("unchecked", "no source was opened", "the noise of a class A aircraft")
_EPHEMERIS = _CLASS_A._replace(subject="the ephemeris bound")
_TOLERABLE = _CLASS_A._replace(subject="the largest tolerable error")
_MONITOR = _CLASS_A._replace(subject="the divergence monitor")
_QUANTILE = Basis("unchecked", "equals Q⁻¹(2.5e-8 / (2(M + 1)))", "the fault-free multipliers")
_CUSTOMARY = Basis("chosen", "customary")
_OURS = Basis("chosen", "ionograd's own")


def _constant(value: float, low: float, high: float, basis: Basis, meaning: str) -> Any:
    return field(default=value, metadata={"range": (low, high), "basis": basis, "meaning": meaning})


@dataclass(frozen=True)
class Constants:
    mask_deg: float = _constant(5.0, 0, 30, _CUSTOMARY, "lowest satellite in use")
    glide_path_deg: float = _constant(3.0, 0, 10, _CUSTOMARY, "slope of the approach")
    distance_km: float = _constant(6.0, 0, 100, _CUSTOMARY, "x: station to decision height")
    smoothing_s: float = _constant(100.0, 1, 1000, _ANNEX_10_TEXT, "τ: carrier smoothing")
    speed_m_s: float = _constant(70.0, 1, 200, _CUSTOMARY, "v: the aircraft's speed")

    receivers: int = _constant(4, 2, 4, _CUSTOMARY, "M: reference receivers")
    ground_a0_m: float = _constant(0.15, 0, 5, _ANNEX_10, "ground error, class C: a0")
    ground_a1_m: float = _constant(0.84, 0, 5, _ANNEX_10, "ground error: a1")
    ground_theta0_deg: float = _constant(15.5, 1, 90, _ANNEX_10, "ground error: θ0")
    ground_a2_m: float = _constant(0.04, 0.001, 5, _ANNEX_10, "ground error: a2")
    ground_flat_under_deg: float = _constant(35.0, 0, 90, _ANNEX_10, "it is flat under this")
    ground_flat_m: float = _constant(0.24, 0, 5, _ANNEX_10, "and has this value there")

    noise_a0_m: float = _constant(0.11, 0, 5, _MAAST, "airborne noise, class B: a0")
    noise_a1_m: float = _constant(0.13, 0, 5, _MAAST, "airborne noise: a1")
    noise_theta0_deg: float = _constant(4.0, 1, 90, _MAAST, "airborne noise: θ0")
    aircraft_class_a: float = _constant(0, 0, 1, _OURS, "1 takes the noise of class A, 0 of B")
    noise_a_a0_m: float = _constant(0.15, 0, 5, _CLASS_A, "airborne noise, class A: a0")
    noise_a_a1_m: float = _constant(0.43, 0, 5, _CLASS_A, "class A: a1")
    noise_a_theta0_deg: float = _constant(6.9, 1, 90, _CLASS_A, "class A: θ0")
    multipath_a0_m: float = _constant(0.13, 0, 5, _MAAST, "airframe multipath: a0")
    multipath_a1_m: float = _constant(0.53, 0, 5, _MAAST, "airframe multipath: a1")
    multipath_theta0_deg: float = _constant(10.0, 1, 90, _MAAST, "airframe multipath: θ0")

    earth_radius_km: float = _constant(6378.1363, 6300, 6400, _SBAS, "the Earth's radius")
    shell_height_km: float = _constant(350.0, 100, 1000, _SBAS, "shell of the slant factor")

    k_ffmd_2: float = _constant(5.762, 1, 10, _QUANTILE, "fault-free multiplier, M = 2")
    k_ffmd_3: float = _constant(5.810, 1, 10, _QUANTILE, "fault-free multiplier, M = 3")
    k_ffmd_4: float = _constant(5.847, 1, 10, _QUANTILE, "fault-free multiplier, M = 4")
    ephemeris_bound: float = _constant(0, 0, 1, _OURS, "1 adds the level for a faulty ephemeris")
    ephemeris_p: float = _constant(1.8e-4, 0, 1.3e-3, _EPHEMERIS, "P: its error per distance, m/m")
    k_md_e: float = _constant(5.085, 0, 12.75, _EPHEMERIS, "its multiplier for missed detection")
    val_m: float = _constant(10.0, 1, 100, _ANNEX_10_TEXT, "vertical alert limit")
    lal_m: float = _constant(40.0, 1, 200, _ANNEX_10_TEXT, "lateral alert limit")
    tel_m: float = _constant(28.8, 1, 200, _TOLERABLE, "largest tolerable vertical error")

    most_sigma_vig_mm_km: float = _constant(25.5, 1, 100, _CODEC, "top of sigma_vig's field")
    sigma_vig_step_mm_km: float = _constant(0.1, 0.01, 1, _CODEC, "its resolution")
    most_sigma_ground_m: float = _constant(5.08, 0.1, 20, _CODEC, "top of σ_ground's field")
    sigma_ground_step_m: float = _constant(0.02, 0.001, 0.1, _CODEC, "its resolution")

    monitor_filter_s: float = _constant(25.0, 1, 300, _MONITOR, "divergence monitor: filter")
    monitor_limit_m_s: float = _constant(0.0233, 0.001, 1, _MONITOR, "divergence monitor: limit")

    night_share: float = _constant(0.1, 0.001, 0.95, _OURS, "share of nights that may exceed")
    margin: float = _constant(0.1, 0, 2, _OURS, "a local bound's margin, as a share")
    open_availability: float = _constant(0.95, 0, 1, _OURS, "least availability to open")
    hours_margin_h: float = _constant(0.5, 0, 6, _OURS, "margin of the open hours")

    @property
    def k_ffmd(self) -> float:
        return (self.k_ffmd_2, self.k_ffmd_3, self.k_ffmd_4)[self.receivers - 2]

    @property
    def separation_km(self) -> float:
        """x + 2τv: smoothing makes the aircraft seem this far from the ground station."""
        return self.distance_km + 2 * self.smoothing_s * self.speed_m_s / 1000
