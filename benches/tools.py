"""Builds the programs of the benchmarks, and measures one run of each."""

import json
import os
import subprocess
import tempfile
import threading
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent
# A run that takes longer than this is not repeated.
LONG_S = 10.0
GIVE_UP_S = 900.0


class Failed(Exception):
    """A program ended with an error, or was given up."""


@dataclass(frozen=True)
class Cost:
    """A whole process: wall time, peak resident memory, and what it printed if that was kept."""

    seconds: float
    megabytes: float
    output: str


def run_once(command: Sequence[object], keep: bool, env: Mapping[str, str]) -> Cost:
    words = [str(word) for word in command]
    with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as errors:
        start = time.perf_counter()
        process = subprocess.Popen(words, stdout=out, stderr=errors, env={**os.environ, **env})
        watchdog = threading.Timer(GIVE_UP_S, process.kill)
        watchdog.daemon = True
        watchdog.start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        watchdog.cancel()
        process.returncode = os.waitstatus_to_exitcode(status)
        # `check` and `diff` end with 1 where they find something.
        if process.returncode not in ((0, 1) if words[1] in ("check", "diff") else (0,)):
            errors.seek(0)
            said = errors.read().decode(errors="replace").strip()
            raise Failed(f"status {process.returncode} after {seconds:.0f} s: {said[-300:]}")
        out.seek(0)
        return Cost(seconds, usage.ru_maxrss * 1024 / 1e6, out.read().decode() if keep else "")


def measure(
    command: Sequence[object],
    repeats: int = 1,
    keep: bool = False,
    env: Mapping[str, str] | None = None,
) -> Cost:
    """The quickest of some runs."""
    costs = [run_once(command, keep, env or {})]
    while len(costs) < repeats and costs[0].seconds < LONG_S:
        costs.append(run_once(command, keep, env or {}))
    return min(costs, key=lambda cost: cost.seconds)


def build_microgal(profile: str, tree: Path = HERE, *more: str) -> tuple[Path, Path]:
    """The command, and the timer of phases."""
    targets = ["--package", "microgal", "--bin", "microgal", "--bench", "phases"]
    command = ["cargo", "build", "--profile", profile, *targets, *more]
    command.append("--message-format=json-render-diagnostics")
    lines = subprocess.run(command, cwd=tree, stdout=subprocess.PIPE, check=True).stdout
    messages = [json.loads(line) for line in lines.splitlines()]
    built = {
        it["target"]["name"]: Path(it["executable"]) for it in messages if it.get("executable")
    }
    return built["microgal"], built["phases"]


def build_cholmod(prefix: Path, folder: Path) -> Path | None:
    """The driver, if SuiteSparse is installed under `prefix`."""
    headers, libraries = prefix / "include" / "suitesparse", prefix / "lib"
    if not (headers / "cholmod.h").exists():
        return None
    driver = folder / "cholmod"
    places = [f"-I{headers}", f"-L{libraries}", f"-Wl,-rpath,{libraries}"]
    sources = [HERE / "cholmod.c", "-o", driver, "-lcholmod", "-lm"]
    subprocess.run(["cc", "-O2", "-Wall", *places, *sources], check=True)
    return driver


def has_gsolve(python: str) -> bool:
    return subprocess.run([python, "-c", "import gsolve"], capture_output=True).returncode == 0
