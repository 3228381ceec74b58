"""The functions against the command, and their results against the published schemas."""

import html
import json
import pickle
import re
import subprocess
import sys
import sysconfig
import threading
import tomllib
from pathlib import Path
from typing import Any

import jsonschema
import pandas
import pytest

import microgal

EXAMPLE = "fixtures/example/project.toml"
SPAN = {"lat_deg": 48.2, "lon_deg": -16.4, "from": "2024-04-08T00:00Z", "to": "2024-04-08T01:00Z"}
CHAMBER = "time,reading,pressure_hpa\n" + "".join(
    f"{8 + step}:00,{1000 + hpa / 1000},{hpa}\n"
    for step, hpa in enumerate([1000, 900, 800, 700, 800, 900, 1000])
)
TOWER = "station,time,reading,height_m\n" + "".join(
    f"A,{8 + step}:00,{1000 - 0.3 * (step % 2)},{step % 2}\n" for step in range(5)
)


def command(*arguments: str) -> subprocess.CompletedProcess[str]:
    script = Path(sysconfig.get_path("scripts"), "microgal")
    return subprocess.run([script, *arguments], capture_output=True, encoding="utf-8", check=False)


def validator(repository: Path, of: str) -> jsonschema.Draft202012Validator:
    schema = json.loads((repository / f"schemas/{of}.schema.json").read_bytes())
    jsonschema.Draft202012Validator.check_schema(schema)
    return jsonschema.Draft202012Validator(schema)


@pytest.mark.parametrize(
    ("name", "inputs", "options"),
    [
        ("adjust", [EXAMPLE], {"drift": "linear"}),
        ("read", ["fixtures/tutorial/2021"], {}),
        ("check", [EXAMPLE], {"meter_spread_ugal": 10}),
        ("runs", [EXAMPLE], {}),
        ("compare-meters", [EXAMPLE], {}),
        ("gradient", ["tower.csv"], {}),
        ("pressure-test", ["chamber.csv"], {}),
        ("tide", [], SPAN),
        ("diff", ["fixtures/guards/example.json", "fixtures/guards/example-ties.json"], {}),
    ],
)
def test_a_function_gives_the_commands_result_in_the_published_schema(
    name: str, inputs: list[str], options: dict[str, Any], repository: Path
) -> None:
    Path("chamber.csv").write_text(CHAMBER)
    Path("tower.csv").write_text(TOWER)
    result = getattr(microgal, name.replace("-", "_"))(*inputs, **options)
    flags = [f"--{key.replace('_', '-')}={value}" for key, value in options.items()]
    printed = command(name, *inputs, *flags, "--json")
    assert result == json.loads(printed.stdout)
    assert printed.returncode == result.limit_exceeded == (name in ("check", "diff"))
    validator(repository, "result").validate(result)


def test_the_schemas_accept_every_project_here_and_reject_faults(repository: Path) -> None:
    projects, results = validator(repository, "project"), validator(repository, "result")
    written = microgal.init("fixtures/tutorial", robust=True).project
    for file in [written, *Path("fixtures").rglob("*.toml")]:
        projects.validate(tomllib.loads(file.read_text(encoding="utf-8")))
    assert not projects.is_valid({"model": {"drift": "liner"}})
    assert not projects.is_valid({"timezone": "UTC"})
    result = microgal.adjust(EXAMPLE, drift="linear")
    result["stations"][0]["g_mgal"] = "979000"
    assert not results.is_valid(result)


def test_a_result_shows_saves_and_loads_itself() -> None:
    result = microgal.adjust(microgal.simulate("trial", stations=9, noise_free=True))
    merged = pandas.DataFrame(result["stations"]).merge(
        pandas.read_csv("trial/truth.csv"), on="station"
    )
    assert len(merged) == 9
    assert (merged["g_mgal_x"] - merged["g_mgal_y"]).abs().max() < 1e-4

    assert str(result) == command("adjust", "trial", "--out", "printed").stdout
    result.save(Path("saved"))
    for name in ("result.json", "stations.csv", "report.html"):
        assert Path("saved", name).read_bytes() == Path("printed", name).read_bytes()
    frame = re.fullmatch(r'<iframe [^>]*srcdoc="([^"<]*)"></iframe>', result._repr_html_())
    assert frame
    assert html.unescape(frame[1]).encode() == Path("saved/report.html").read_bytes()
    assert microgal.load("saved") == pickle.loads(pickle.dumps(result)) == result


def test_the_installed_command_refuses_with_status_2() -> None:
    refused = command("adjust", "absent.csv")
    assert (refused.returncode, refused.stdout) == (2, "")
    assert "absent.csv" in refused.stderr
    assert command("--version").stdout == f"microgal {microgal.__version__}\n"


def test_another_thread_runs_during_a_call() -> None:
    # With so long an interval, only a thread that gives up the GIL lets another one run.
    interval, calls, seen = sys.getswitchinterval(), [], threading.Event()

    def work() -> None:
        while not seen.is_set() and len(calls) < 20:
            calls.append(microgal.adjust(EXAMPLE, drift="linear"))

    sys.setswitchinterval(1000)
    try:
        worker = threading.Thread(target=work)
        worker.start()
        seen.set()
        worker.join()
    finally:
        sys.setswitchinterval(interval)
    assert 0 < len(calls) < 20


def test_the_stubs_match_the_native_module() -> None:
    stubtest = [sys.executable, "-m", "mypy.stubtest", "microgal._native"]
    checked = subprocess.run(stubtest, capture_output=True, encoding="utf-8", check=False)
    assert checked.returncode == 0, checked.stdout


def test_the_manuals_examples_run(repository: Path) -> None:
    pages = [repository / "README.md", *repository.glob("docs/**/*.md")]
    texts = [page.read_text(encoding="utf-8") for page in pages]
    scripts = ["".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL)) for text in texts]
    assert any(scripts)
    for page, script in zip(pages, scripts, strict=True):
        exec(compile(script, page, "exec"), {})


def test_adjust_saves_its_design(tmp_path):
    result = microgal.adjust("fixtures/example", drift="linear", save_design=tmp_path / "design")
    rows = (tmp_path / "design" / "rows.csv").read_text().splitlines()
    assert sum(row.startswith("occupation,") for row in rows) == len(result["observations"])
    assert (tmp_path / "design" / "design.mtx").read_text().startswith("%%MatrixMarket")


def test_the_covariance_is_a_matrix_in_the_order_of_the_stations():
    heights = pandas.read_csv("fixtures/volcano/heights.csv")
    inputs = [f"fixtures/volcano/{name}.csv" for name in ("readings", "stations", "control")]
    result = microgal.adjust(inputs, heights=heights, save_covariance="q.csv")
    sds = [row["sd_ugal"] for row in result["stations"]]
    assert result.covariance.diagonal() ** 0.5 == pytest.approx(sds, abs=1e-3)
    assert pandas.read_csv("q.csv").to_numpy() == pytest.approx(result.covariance, abs=1e-3)
    assert result["changes"][0]["corrected_ugal"] is not None
    with pytest.raises(microgal.MicrogalError, match="covariance=True"):
        _ = microgal.adjust(inputs).covariance


def test_a_plan_can_be_evaluated_from_memory():
    # The search is slow in the unoptimised build of CI, so the network is tiny.
    stations = [{"station": f"S{at}", "lat_deg": 36 + at / 50, "lon_deg": 104.0} for at in range(4)]
    plan = microgal.plan(stations, extra_days=1, hours_per_day=6)
    again = microgal.plan(stations, schedule=plan["schedule"])
    assert again["summary"]["rms_sd_ugal"] == pytest.approx(plan["summary"]["rms_sd_ugal"])
