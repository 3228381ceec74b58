"""gsolve's plain adjustment of a folder with readings.csv, stations.csv and control.csv.

    python gsolve_peer.py FOLDER

That is a Longman tide, an offset and a linear drift per run, and the stations' errors. Prints the
seconds that it took without the interpreter's start and the imports, and the stations' values.
"""

import json
import sys
import time
from pathlib import Path

import pandas as pd
from gsolve import GravityObservations, GravitySites, GravitySurvey, ReferenceGravity
from gsolve.tide.earth_tide import LongmanTidalCorrection

# gsolve's method that holds the control fixed.
CONSTRAINED = 2


def main(folder: Path) -> None:
    start = time.perf_counter()
    readings, stations, control = (
        pd.read_csv(folder / f"{name}.csv", dtype={"station": str, "meter": str, "run": str})
        for name in ("readings", "stations", "control")
    )
    sites = GravitySites(
        site_id=stations["station"],
        latitude=stations["lat_deg"],
        longitude=stations["lon_deg"],
        height_ellipsoidal=stations["elevation_m"],
    )
    sites.set_reference_gravity(ReferenceGravity(control["station"], control["g_mgal"]))
    observations = GravityObservations(
        site_id=readings["station"],
        datetime=pd.to_datetime(readings["time"], utc=True).dt.tz_localize(None),
        meter_id=readings["meter"],
        meter_reading_mgal=readings["reading"],
        obs_id=readings.index.astype(str),
        loop=readings["meter"] + "/" + readings["run"],
    )
    observations.apply_earth_tide_correction(sites, LongmanTidalCorrection(amp_factor=1.16))
    observations.calculate_tide_corrected_gravity()
    solution = GravitySurvey(observations, sites).solve_lstsq(CONSTRAINED).site_solution
    seconds = time.perf_counter() - start
    print(json.dumps({"seconds": seconds, "g_mgal": solution["absolute_gravity"].to_dict()}))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
