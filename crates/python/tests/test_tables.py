"""Tables in memory, keywords and errors."""

import datetime
import io
import pickle
import zoneinfo
from pathlib import Path
from typing import Any

import pandas
import pytest

import microgal

# B lies 10 mGal above A, once the drift of 10 µGal/h is taken off.
LOOP = {
    "station": ["A", "B", "A"],
    "time": [datetime.datetime(2021, 3, 4, hour) for hour in (8, 9, 10)],
    "reading": [1000.0, 1010.01, 1000.02],
}
CONTROL = {"station": ["A"], "g_mgal": [979000]}
FRAME = pandas.DataFrame(LOOP)


def values(result: microgal.Result) -> dict[str, float]:
    return {row["station"]: round(row["g_mgal"], 6) for row in result["stations"]}


@pytest.mark.parametrize(
    "table",
    [
        LOOP,
        FRAME,
        FRAME.set_index("time"),
        FRAME.set_index(["station", "time"]),
        FRAME.convert_dtypes().assign(sd_ugal=[5, pandas.NA, 5], use=True),
        FRAME.assign(sd_ugal=float("nan"), note=['a "b", c', None, "two\nlines"]),
        FRAME.astype({"station": "category"}).iloc[::-1],
        FRAME.to_dict("records"),
        {name: column.to_numpy() for name, column in FRAME.items()},
        io.StringIO(FRAME.to_csv()),
        io.BytesIO(FRAME.to_csv(sep=";", decimal=",").encode("utf-16")),
    ],
    ids=lambda table: type(table).__name__,
)
def test_every_kind_of_table_gives_the_same_values(table: Any) -> None:
    assert values(microgal.adjust(table, CONTROL)) == {"A": 979000, "B": 979010}


def test_a_table_may_stand_wherever_a_key_names_a_file() -> None:
    result = microgal.adjust(
        readings=[{"path": FRAME, "meter": "G.1", "campaign": 2021}],
        control=pandas.DataFrame(CONTROL),
        meter={"G.1": {"scale": pandas.Series([1.01])[0]}},
        rename={"B": "兰州"},
        drift="linear",
        robust=None,
    )
    assert values(result) == {"A": 979000, "兰州": 979010.1}
    assert result["meters"][0]["campaign"] == "2021"


def test_stations_that_pandas_made_floats_keep_their_names() -> None:
    result = microgal.adjust(FRAME.assign(station=[101.0, 102.0, 101.0]))
    assert list(values(result)) == ["101", "102"]


def test_a_zone_may_come_with_the_times_or_as_a_keyword() -> None:
    aware = FRAME.assign(time=FRAME["time"].dt.tz_localize("Asia/Shanghai"))
    east = datetime.timezone(datetime.timedelta(hours=8))
    for result in (
        microgal.read(aware),
        microgal.read(FRAME, time_zone=zoneinfo.ZoneInfo("Asia/Shanghai")),
        microgal.read(FRAME, time_zone=east),
    ):
        assert result["readings"][0]["time"] == "2021-03-04T00:00:00Z"


def test_a_frame_gives_its_files_result() -> None:
    files = [Path("fixtures/example", f"{name}.csv") for name in ("readings", "stations")]
    frames = [pandas.read_csv(file) for file in files]
    assert microgal.adjust(*frames)["stations"] == microgal.adjust(files)["stations"]


def test_an_error_has_its_file_and_line_also_from_another_process() -> None:
    Path("day.csv").write_text("station,time,reading\nA,8:00,1\nB,9:00,4O1\nA,9:30,x\n")
    with pytest.raises(microgal.MicrogalError, match=r"day\.csv:3: .*4O1") as caught:
        microgal.adjust("day.csv")
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.file, error.line) == ("day.csv", 3)
    assert [fault.line for fault in error.diagnostics] == [3, 4]


@pytest.mark.parametrize(
    ("inputs", "options", "words"),
    [
        ([LOOP], {"drfit": "linear"}, "nearest known one is `drift`"),
        ([LOOP], {"significance": float("nan")}, "expected a number"),
        ([{**LOOP, "reading": [1.0]}], {}, "differ in length"),
        (["absent.toml"], {}, "no such file"),
        ([], {}, "nothing to read"),
    ],
)
def test_a_wrong_call_is_refused(inputs: list[Any], options: dict[str, Any], words: str) -> None:
    with pytest.raises(microgal.MicrogalError, match=words):
        microgal.adjust(*inputs, **options)


def test_what_is_no_input_is_a_type_error() -> None:
    with pytest.raises(TypeError, match="not int"):
        microgal.adjust(3)
