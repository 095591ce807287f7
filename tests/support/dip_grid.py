"""Writes the seed dip_latitudes: python -m tests.support.dip_grid"""

import numpy as np

from ionograd.kernels.magnetic import dip_latitude_deg
from ionograd.warehouse.pipeline.compiler import PROJECT

LATITUDES_DEG, LONGITUDES_DEG = np.arange(-90, 91, 5), np.arange(-180, 181, 10)


def at_start_of(year):
    """The kernel gives the middle of a year, and the field model ends with 2029."""
    longitudes, latitudes = (each.ravel() for each in np.meshgrid(LONGITUDES_DEG, LATITUDES_DEG))
    before, earlier = (dip_latitude_deg(latitudes, longitudes, year - ago) for ago in (1, 2))
    return (before + (before - earlier) / 2).reshape(len(LATITUDES_DEG), -1)


if __name__ == "__main__":
    lines = [
        f'{year},{latitude},"[{",".join(f"{dip:.1f}" for dip in dips)}]"'
        for year in range(1990, 2031, 10)
        for latitude, dips in zip(LATITUDES_DEG, at_start_of(year), strict=True)
    ]
    text = "\n".join(["year,latitude_deg,dip_latitudes_deg", *lines, ""])
    (PROJECT / "seeds" / "dip_latitudes.csv").write_text(text, encoding="utf-8")
