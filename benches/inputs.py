"""Inputs that `microgal simulate` does not make: gradients, weeks, chamber runs and tide points."""

import random
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path

START = datetime(2020, 1, 1)
ROWS_PER_SET = 20


def stamp(row: int) -> str:
    """Sets of rows five minutes apart, with ten hours from the start of one set to the next."""
    group, step = divmod(row, ROWS_PER_SET)
    return f"{START + timedelta(hours=10 * group, minutes=5 * step):%Y-%m-%dT%H:%M}Z"


def gradients(rows: int) -> Iterator[str]:
    noise = random.Random(1)
    yield "meter,station,time,height_m,reading,tide_ugal"
    for row in range(rows // 2):
        for meter in (0, 1):
            height = (row + meter) % 2
            reading = 3000 + 100 * meter - 0.3 * height + noise.gauss(0, 0.003)
            yield f"M{meter},V{row // ROWS_PER_SET},{stamp(row)},{height},{reading:.4f},0"


def weeks(count: int) -> Iterator[str]:
    """Two meters go round twelve stations twice, once a week."""
    noise = random.Random(1)
    yield "campaign,meter,station,time,reading,tide_ugal"
    for week in range(count):
        for meter in (0, 1):
            zero = 3000.0 + 100 * meter
            for stop in range(25):
                zero += noise.gauss(0.002, 0.003)
                time = START + timedelta(weeks=week, minutes=20 * stop + 2 * meter)
                reading = zero + 5 * (stop % 12) + noise.gauss(0, 0.004)
                yield f"W{week},M{meter},S{stop % 12},{time:%Y-%m-%dT%H:%M}Z,{reading:.4f},0"


def chamber(rows: int) -> Iterator[str]:
    noise = random.Random(1)
    yield "meter,run,time,pressure_hpa,reading,tide_ugal"
    for row in range(rows):
        pressure = 800 + 20 * abs(row % ROWS_PER_SET - ROWS_PER_SET // 2)
        reading = 3000 + 0.002 * pressure + noise.gauss(0, 0.003)
        yield f"M,{row // ROWS_PER_SET},{stamp(row)},{pressure},{reading:.4f},0"


def points(rows: int) -> Iterator[str]:
    place = random.Random(1)
    yield "time,lat_deg,lon_deg,height_m"
    for row in range(rows):
        yield f"{stamp(row)},{place.uniform(-70, 70):.4f},{place.uniform(-180, 180):.4f},100"


def write(path: Path, lines: Iterator[str]) -> Path:
    with path.open("w") as file:
        file.writelines(f"{line}\n" for line in lines)
    return path
