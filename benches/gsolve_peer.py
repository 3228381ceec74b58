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
CONSTRAINED = 3


def main(folder: Path) -> None:
    start = time.perf_counter()
    readings, stations, control = (
        pd.read_csv(folder / f"{name}.csv", dtype={"station": str, "meter": str, "run": str})
        for name in ("readings", "stations", "control")
    )
    sites = GravitySites(
        site_id=stations["station"].to_list(),
        latitude=stations["lat_deg"].to_list(),
        longitude=stations["lon_deg"].to_list(),
        height_ellipsoidal=stations["elevation_m"].to_list(),
    )
    sites.set_reference_gravity(
        ReferenceGravity(control["station"].to_list(), control["g_mgal"].to_list())
    )
    observations = GravityObservations(
        site_id=readings["station"].to_list(),
        datetime=pd.to_datetime(readings["time"], utc=True).dt.tz_localize(None).to_numpy(),
        meter_id=readings["meter"].to_list(),
        meter_reading_mgal=readings["reading"].to_list(),
        obs_id=readings.index.astype(str),
        loop=(readings["meter"] + "/" + readings["run"]).to_list(),
    )
    observations.apply_earth_tide_correction(sites, LongmanTidalCorrection(amp_factor=1.16))
    observations.calculate_tide_corrected_gravity()
    solution = GravitySurvey(observations, sites).solve_lstsq(CONSTRAINED).site_solution
    seconds = time.perf_counter() - start
    print(json.dumps({"seconds": seconds, "g_mgal": solution["absolute_gravity"].to_dict()}))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
