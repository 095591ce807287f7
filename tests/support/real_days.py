"""The public station-days, by name, with the files that each needs."""

from datetime import date
from functools import cache

from ionograd.warehouse.solve.station.day import solve_station_day
from tests.support.outside import outside
from tests.support.station_days import station_day_inputs

_SP3_2020 = "brazil-2020/COD21294.EPH.Z"


def _brazil(station):
    observations = f"brazil-2020/{station}00BRA_R_20203030000_01D_30S_MO.crx.gz"
    return date(2020, 10, 29), observations, _SP3_2020


def _belem(day):
    folder = "belem-2024"
    return date(2024, 1, day), f"{folder}/bele0{day}0.24d.gz", f"{folder}/brdc0{day}0.24n.gz"


def _belem_30_s(day):
    return (
        date(2024, 1, day),
        f"belem-2024-rinex3/BELE00BRA_R_20240{day}0000_01D_30S_MO.crx.gz",
        f"belem-2024-rinex3/BRDC00IGS_R_20240{day}0000_01D_MN.rnx.gz",
    )


def _brasilia(day):
    observations = f"brasilia-2020/BRAZ00BRA_R_202000{day}0000_01D_30S_MO.crx.gz"
    return date(2020, 1, day), observations, f"brasilia-2020/COD2086{2 + day}.EPH.Z"


def _storm(station, day):
    observations = f"storm-2003/{station}{day}0.03o.gz"
    return date(2003, 10, day - 273), observations, f"storm-2003/brdc{day}0.03n.gz"


# The day, the observations, then the orbits.
DAYS = {
    "BELE 010": _belem(10),
    "BELE 011": _belem(11),
    "BELE 010 30 s": _belem_30_s(10),
    "BELE 011 30 s": _belem_30_s(11),
    "DGAR": (
        date(2024, 1, 10),
        *(
            f"diego-garcia-2024/{name}.gz"
            for name in ("dgar0100.24o", "brdc0100.24n", "brdc0100.24g")
        ),
    ),
    "BRAZ 303": _brazil("BRAZ"),
    "BELE 303": _brazil("BELE"),
    "CHPG": _brazil("CHPG"),
    "CHPI": _brazil("CHPI"),
    **{f"BRAZ 00{day}": _brasilia(day) for day in (1, 2, 3)},
    "AMC2": _storm("amc2", 303),
    "ASC1": _storm("asc1", 301),
    **{f"GARL {day}": _storm("garl", day) for day in (302, 303, 304)},
    "ANKR": (date(2015, 5, 19), "ankara-2015/ankr1390.15d.Z", "ankara-2015/COD18452.EPH.Z"),
    "DELF": (date(2021, 1, 1), "netherlands-2021/delf0010.21o", "netherlands-2021/cbw10010.21n.gz"),
    "ZEGV": (date(2021, 1, 1), "netherlands-2021/zegv0010.21d", "netherlands-2021/cbw10010.21n.gz"),
    "KMS3": (
        date(2022, 6, 8),
        "rinex4-2022/KMS300DNK_R_20221591000_01H_30S_MO.crx",
        "rinex4-2022/KMS300DNK_R_20221591000_01H_MN.rnx.gz",
    ),
    "ARUA": (
        date(2026, 3, 22),
        "awkward-2026/ARUA00UGA_S_20260810000_01D_30S_MO.crx.gz",
        "awkward-2026/brdc0810.26n.gz",
    ),
    "SMST": (date(2026, 3, 22), "awkward-2026/smst0810.26d.gz", "awkward-2026/brdc0810.26n.gz"),
}

# Stations that a receiver or the ionosphere makes hard, with their day and folder.
HARD_DAYS = {
    "KOUR": (date(2003, 10, 28), "kourou-2003"),
    "AHUP": (date(2012, 10, 28), "hawaii-2012"),
    "AINP": (date(2012, 10, 28), "hawaii-2012"),
    "BAKO": (date(2026, 5, 21), "indonesia-2026"),
    "CANG": (date(2026, 5, 21), "indonesia-2026"),
    "NYA1": (date(2024, 5, 6), "nyalesund-2024"),
}


def bias_files(name):
    """The published biases of a day: those of CAS in 2024, and CODE's in 2020."""
    day = DAYS[name][0]
    if day.year == 2024:
        return (f"biases-2024/CAS0OPSRAP_{day:%Y%j}0000_01D_01D_DCB.BIA.gz",)
    return f"biases-2020/codg{day:%j}0.20i.Z", f"biases-2020/P1C1{day:%y%m}.DCB.Z"


def real_inputs(name, *more_files, **settings):
    if name in HARD_DAYS:
        day, folder = HARD_DAYS[name]
        paths = sorted(outside(f"cases/real/{folder}").iterdir())
        return station_day_inputs(paths, day, station=name, **settings)
    day, *files = DAYS[name]
    paths = [outside(f"data/{file}") for file in (*files, *more_files)]
    return station_day_inputs(paths, day, **settings)


@cache
def real_day(name, *more_files, **settings):
    return solve_station_day(real_inputs(name, *more_files, **settings))
