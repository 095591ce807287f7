"""Physical constants and the array types of the kernels."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

LIGHT_SPEED_M_S = 299_792_458.0
EARTH_RADIUS_M = 6_371_000.0  # the sphere under the thin shell
WGS84_SEMI_MAJOR_AXIS_M = 6_378_137.0
WGS84_FLATTENING = 1 / 298.257223563
EARTH_ROTATION_RAD_S = 7.2921151467e-5  # IS-GPS-200
GPS_GRAVITY_M3_S2 = 3.986005e14  # IS-GPS-200

GPS_L1_HZ = 1575.42e6
GPS_L2_HZ = 1227.60e6
GPS_L5_HZ = 1176.45e6

# Delay = K·TEC / (2f²), with K = 80.62 m³/s² and 1 TECU = 1e16 electrons/m².
DELAY_M_HZ2_PER_TECU = 80.62e16 / 2
L1_DELAY_M_PER_TECU = DELAY_M_HZ2_PER_TECU / GPS_L1_HZ**2

LOWEST_ELEVATION_DEG = 5.0
