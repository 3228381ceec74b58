"""Python programs written against release 0.1, which every later release must pass unedited."""

import io
import json
import os
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import microgal

FROZEN = Path(__file__).parent
CLASSICAL = {"drift": "linear", "variance": "given", "meter": {"M1": {"scale": 1.0}}}


@pytest.fixture(autouse=True)
def in_a_copy_of_the_data(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(FROZEN / "data", tmp_path / "data"))


def value(result, table, column, **wanted):
    return next(row[column] for row in result[table] if wanted.items() <= row.items())


def near(expected, tolerance=1e-6):
    return pytest.approx(expected, abs=tolerance, rel=0)


def test_a_result_is_a_dict_that_shows_and_saves_itself():
    result = microgal.adjust("loop.csv", Path("control.csv"), robust=None, **CLASSICAL)
    assert isinstance(result, microgal.Result) and isinstance(result, dict)
    assert value(result, "stations", "g_mgal", station="B") == near(979010)
    assert result.limit_exceeded is False
    assert json.loads(result.to_json()) == result
    assert "<html" in result.to_html() and result._repr_html_() and repr(result)
    assert pickle.loads(pickle.dumps(result)).to_json() == result.to_json()
    result.save(folder="saved")
    assert microgal.load("saved") == microgal.load(path=Path("saved/result.json")) == result


def test_each_command_has_a_function():
    assert len(microgal.read("loop.csv")["readings"]) == 8
    ledger = microgal.runs("triple.csv", scheme="triple", robust=True)
    assert value(ledger, "increments", "dg_ugal") == near(10000, 1e-3)
    tower = microgal.gradient("tower.csv", transfer_m=[1.2, 0])
    assert value(tower, "gradients", "dg_ugal", method="conventional") == near(-300, 1e-3)
    chamber = microgal.pressure_test("chamber.csv")
    assert value(chamber, "meters", "pressure_ugal_per_hpa") == near(2)
    assert value(microgal.compare_meters("project.toml"), "pairs", "meter_b") == "M2"
    assert not microgal.check("loop.csv").limit_exceeded
    assert microgal.check("loop.csv", drift_ugal_per_h=5).limit_exceeded
    span = {"from_": "2021-05-10T08:00Z", "to": "2021-05-10T09:00Z", "step_s": 1800}
    tides = microgal.tide(lat_deg=48.2, lon_deg=16.4, height_m=200, **span)["tides"]
    assert len(tides) == 3 and tides[0]["tide_ugal"] == near(-42.49, 0.1)


def test_diff_takes_results_and_paths():
    old = microgal.adjust("loop.csv", "control.csv", **CLASSICAL)
    new = microgal.adjust("loop.csv", "control.csv", **CLASSICAL | {"meter.M1.scale": 1.001})
    old.save("old")
    assert microgal.diff("old", new).limit_exceeded
    assert not microgal.diff(old=old, new=new, tolerance_ugal=30).limit_exceeded


def test_tables_may_be_in_memory():
    columns = {
        "meter": ["M1"] * 3,
        "station": ["A", "B", "A"],
        "time": ["08:00", "09:00", "10:00"],
        "reading": [1000.0, 1010.01, 1000.02],
    }
    rows = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    text = Path("loop.csv").read_text()
    frame = pytest.importorskip("pandas").DataFrame(columns)
    for table in [columns, rows, frame, io.StringIO(text), io.BytesIO(text.encode()), ["loop.csv"]]:
        result = microgal.adjust(table, control=[{"station": "A", "g_mgal": 979000}], **CLASSICAL)
        assert value(result, "stations", "g_mgal", station="B") == near(979010)


def test_what_was_written_stands_for_its_project():
    initial = microgal.init("loop.csv", out="new.toml", time_zone="+08:00")
    for written in [initial, microgal.simulate("one", stations=8), microgal.simulate(out="two")]:
        assert isinstance(written, microgal.Written) and isinstance(written["warnings"], list)
        assert written.project == Path(os.fspath(written))
        assert written.project.name in [row["file"] for row in written["files"]]
        assert microgal.adjust(written)["command"] == "adjust"


def test_stored_results_load():
    for path in (FROZEN / "stored").glob("*.json"):
        result = microgal.load(path)
        assert result["command"] == path.stem and result.to_html()
        assert json.loads(path.read_bytes()).keys() <= result.keys()


def test_an_error_names_its_file_and_line():
    with pytest.raises(microgal.MicrogalError) as raised:
        microgal.adjust("broken.csv")
    error = raised.value
    assert isinstance(error, ValueError) and (error.file, error.line) == ("broken.csv", 3)
    fault = error.diagnostics[0]
    assert isinstance(fault, microgal.Diagnostic)
    assert fault[:4] == (fault.file, fault.line, fault.message, fault.excerpt)


def test_the_package_is_also_the_command():
    line = [sys.executable, "-m", "microgal", "--version"]
    assert microgal.__version__ in subprocess.check_output(line, text=True)
