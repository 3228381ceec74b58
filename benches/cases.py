"""The cases of the benchmarks. Each part prints its table and notes its targets."""

import argparse
import csv
import json
import os
import shutil
import sys
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path

import inputs
from baseline import Baseline, build_commit
from tools import HERE, Cost, Failed, build_cholmod, build_microgal, has_gsolve, measure

PLAIN = ("--drift", "linear", "--variance", "given")
# The stages of a job before its observations are in memory, and after its result is.
NOT_IN_MEMORY = ("reading", "reducing", "writing")
# The stages that give the solution, every sd and every redundancy number.
SOLUTION = ("modelling", "solving")
PARTS = ("sizes", "gsolve", "shapes", "cliffs", "planning", "scaling")


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n## {title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def shown(cost: Cost) -> str:
    return f"{cost.seconds:.3g} s, {cost.megabytes:.0f} MB"


class Bench:
    def __init__(self, options: argparse.Namespace, folder: Path) -> None:
        self.options, self.folder = options, folder
        self.microgal, self.phases = build_microgal(options.profile)
        commit = options.baseline
        self.baseline = Baseline(*build_commit(commit, options.profile)) if commit else None
        peers = options.peers.resolve()
        self.cholmod = build_cholmod(peers, folder) or build_cholmod(Path("/usr"), folder)
        python = peers / "bin" / "python"
        self.python = str(python) if python.exists() else sys.executable
        self.cholmod_version = "not run"
        self.baseline_costs: dict[str, Cost] = {}
        self.targets: list[Sequence[str]] = []

    def target(self, case: str, target: str, measured: str, met: bool) -> None:
        self.targets.append((case, target, measured, "met" if met else "missed"))

    def stations(self, count: int) -> int:
        return max(count // self.options.shrink, 40)

    def simulate(self, stations: int, meters: int, *more: object) -> Path:
        """A project's folder, which is made once."""
        words = ["--stations", stations, "--meters", meters, *more]
        folder = self.folder / "_".join(str(word).strip("-") for word in words)
        if not folder.exists():
            measure([self.microgal, "simulate", *words, "--out", folder])
        return folder

    def case(self, *words: object) -> str:
        return " ".join(word.name if isinstance(word, Path) else str(word) for word in words)

    def timed(self, words: Sequence[object], repeats: int) -> Cost:
        """The command's quickest run. A baseline runs in turn with it."""
        if not self.baseline:
            return measure([self.microgal, *words], repeats)
        baseline, case = self.baseline, self.case(*words)
        costs, earlier = list[Cost](), list[Cost]()

        def theirs() -> float:
            earlier.append(measure([baseline.microgal, *words]))
            return earlier[-1].seconds

        def ours() -> float:
            costs.append(measure([self.microgal, *words]))
            return costs[-1].seconds

        try:
            baseline.compare(case, theirs, ours, repeats)
        except Failed:
            # The baseline may not know an option. A failure of ours comes again here.
            return measure([self.microgal, *words], repeats)
        self.baseline_costs[case] = min(earlier, key=lambda cost: cost.seconds)
        return min(costs, key=lambda cost: cost.seconds)

    def whole(self, command: str, *words: object) -> Cost:
        return self.timed([command, *words, "--json"], self.options.repeats)

    def timed_phases(self, timer: Path, *words: object) -> dict[str, float]:
        return json.loads(measure([timer, *words], keep=True).output)

    def compare_in_memory(self, project: Path, repeats: int, equations: Path) -> None:
        """The linear model's solution, and the same with its tests and tables."""
        if not self.baseline:
            return
        counted: dict[str, Callable[[str], bool]] = {
            "in memory": lambda phase: phase in SOLUTION,
            "with tests and tables": lambda phase: phase not in NOT_IN_MEMORY,
        }

        def seconds(timer: Path, counts: Callable[[str], bool]) -> float:
            phases = self.timed_phases(timer, project, repeats, equations)
            return sum(it for phase, it in phases.items() if counts(phase))

        for name, counts in counted.items():
            timers = (self.baseline.phases, self.phases)
            theirs, ours = (partial(seconds, timer, counts) for timer in timers)
            self.baseline.compare(self.case("linear", project, name), theirs, ours, 1)

    def time_cholmod(self, equations: Path, repeats: int) -> float | None:
        if not self.cholmod:
            return None
        times = []
        for threads in ("1", str(os.cpu_count())):
            env = {"OMP_NUM_THREADS": threads, "OPENBLAS_NUM_THREADS": threads}
            peer = json.loads(measure([self.cholmod, equations, repeats], 1, True, env).output)
            if peer["apart_ugal"] > 0.1:
                raise Failed(f"CHOLMOD's stations are {peer['apart_ugal']} µGal from ours")
            times.append(peer["seconds"])
        self.cholmod_version = peer["version"]
        return min(times)

    def sizes(self) -> None:
        medium, large = self.stations(4000), self.stations(100_000)
        cases = {
            "small": ("136", 136, (2,)),
            "medium": (f"{medium:,}", medium, (4,)),
            "large": (f"{large:,}", large, (20,)),
            "campaigns": (f"20 × {medium:,}", medium, (4, "--campaigns", 20)),
        }
        rows, phases = [], []
        for size, (name, stations, design) in cases.items():
            project, equations = self.simulate(stations, *design), self.folder / "equations"
            repeats = self.options.repeats * (10 if size in ("small", "medium") else 1)
            linear = self.timed_phases(self.phases, project, repeats, equations)
            self.compare_in_memory(project, repeats, equations)
            core = sum(linear[phase] for phase in SOLUTION)
            tables = sum(it for phase, it in linear.items() if phase not in NOT_IN_MEMORY)
            peer = self.time_cholmod(equations, repeats)
            plain, default = self.whole("adjust", project, *PLAIN), self.whole("adjust", project)
            before = self.baseline_costs.get(self.case("adjust", project, "--json"))
            rows.append(
                (
                    name,
                    f"{peer:.3g} s" if peer else "",
                    f"{core:.3g} s",
                    f"{tables:.3g} s",
                    shown(plain),
                    shown(default),
                    shown(before) if before else "",
                )
            )
            smooth = self.timed_phases(self.phases, project, 1)
            for model, times in (("linear", linear), ("default", smooth)):
                phases.append(
                    (name, model, ", ".join(f"{k} {1e3 * v:.1f}" for k, v in times.items()))
                )
            if peer and size in ("medium", "large"):
                case = f"Linear drift, given weights, in memory, {name} stations"
                self.target(case, "1 × CHOLMOD", f"{core / peer:.2f}", core <= peer)
            if peer and size != "small":
                most, ratio = (15 if size == "campaigns" else 12), default.seconds / peer
                met = ratio <= most and default.megabytes < 1611
                case, target = f"Default model, {name} stations", f"{most} × CHOLMOD, 1.5 GiB"
                self.target(case, target, f"{ratio:.0f}, {default.megabytes:.0f} MB", met)
            if peer and size == "large":
                ratio, case = plain.seconds / peer, f"Linear, file to JSON, {name} stations"
                met, measured = ratio < 3 and plain.megabytes < 450, f"{ratio:.2f}; {shown(plain)}"
                self.target(case, "3 × CHOLMOD, 450 MB", measured, met)
            if size == "campaigns":
                for model, options in (("Default", ()), ("Edition 1", ("--edition", 1))):
                    whole = self.whole("adjust", project, *options) if options else default
                    bare = self.whole("adjust", project, *options, "--no-field")
                    ratio = whole.seconds / bare.seconds
                    case = f"{model}, {name} stations, with their fields"
                    self.target(case, "2 × without", f"{ratio:.2f}; {shown(whole)}", ratio < 2)
        header = (
            "stations",
            "CHOLMOD",
            "linear, in memory",
            "with tests and tables",
            "linear, file to JSON",
            "default, file to JSON",
            "the baseline's default",
        )
        table("Sizes, at ten readings a station", header, rows)
        table("Phases", ("stations", "model", "ms"), phases)

    def real_campaign(self) -> tuple[list[Path], Path]:
        """The raw files of August 2015, and a folder with the same as tables for gsolve."""
        folder = self.folder / "cea"
        folder.mkdir()
        (folder / "control.csv").write_text("station,g_mgal,sd_ugal\n11014121,1110.54453,5\n")
        raw = [self.options.cea / name for name in ("QSCW201508p.098", "QSCW201508p.099")]
        files = [*raw, self.options.cea / "SDQSX8.DZJ", folder / "control.csv"]
        for name, words in (("readings", ["read", *raw]), ("stations", ["adjust", *files])):
            text = measure([self.microgal, *words, "--csv"], keep=True).output
            (folder / f"{name}.csv").write_text(text)
        return files, folder

    def gsolve(self) -> None:
        if not has_gsolve(self.python):
            print(f"\ngsolve is left out: {self.python} does not have it.")
            return
        counts = sorted({self.stations(count) for count in (136, 200, 800)})
        folders = {count: self.simulate(count, 2) for count in counts}
        cases = {f"{10 * count:,} readings": ([it], it) for count, it in folders.items()}
        largest, real = f"{10 * counts[-1]:,} readings", "The real campaign of 2015"
        if self.options.cea.exists():
            cases[real] = self.real_campaign()
        rows = []
        for name, (files, folder) in cases.items():
            whole = measure(
                [self.python, HERE / "gsolve_peer.py", folder], self.options.repeats, True
            )
            peer = json.loads(whole.output)
            ours = self.timed(["adjust", *files, "--json"], 10 * self.options.repeats)
            apart = self.apart_ugal(files, peer["g_mgal"])
            rows.append(
                (name, shown(ours), f"{peer['seconds']:.3g} s", shown(whole), f"{apart:.1f}")
            )
            judged = {largest: (peer["seconds"], "adjustment"), real: (whole.seconds, "process")}
            if name in judged:
                ratio, target = (
                    judged[name][0] / ours.seconds,
                    f"100 × as fast as gsolve's {judged[name][1]}",
                )
                self.target(
                    f"{name}, whole process, default model", target, f"{ratio:.0f}", ratio >= 100
                )
        header = (
            "",
            "microgal, default model",
            "gsolve's adjustment",
            "its process",
            "apart, µGal",
        )
        table("Against gsolve; apart is the largest difference under its model", header, rows)

    def apart_ugal(self, files: Sequence[Path], theirs: dict[str, float]) -> float:
        words = [
            self.microgal,
            "adjust",
            *files,
            *PLAIN,
            "--tide",
            "longman",
            "--no-air-pressure",
            "--csv",
        ]
        stations = csv.DictReader(measure(words, keep=True).output.splitlines())
        return max(1e3 * abs(float(it["g_mgal"]) - theirs[it["station"]]) for it in stations)

    def shapes(self) -> None:
        count = self.stations(10_000)
        blunders = max(1000 // self.options.shrink, 2)
        meters = max(200 // self.options.shrink, 8)
        shapes = {
            "an ordinary network": (4,),
            "one meter": (1, "--together", 1),
            "one run": (1, "--layout", "one-run", "--together", 1),
            "a base that every run visits": (4, "--layout", "base"),
            f"{meters} meters": (meters,),
            "shuffled rows": (4, "--shuffle"),
            "a long chain": (4, "--layout", "chain"),
            f"{blunders:,} blunders": (4, "--blunders", blunders),
        }
        models = {"linear": PLAIN, "default": (), "--robust": ("--robust",)}

        def cell(project: Path, model: Sequence[str]) -> str:
            try:
                return shown(self.whole("adjust", project, *model))
            except Failed as failure:
                return f"failed with {failure}".replace("\n", " ")

        def row(name: str) -> Sequence[str]:
            project = self.simulate(count, *shapes[name])
            return (name, *(cell(project, model) for model in models.values()))

        table(f"Unkind shapes, {count:,} stations", ("", *models), map(row, shapes))

    def commands(self, stations: int) -> dict[str, Cost]:
        project = self.simulate(stations, 20)
        faulty = self.simulate(
            stations, 20, "--blunders", stations // 100, "--tares", stations // 1000
        )
        out, rows = self.folder / f"out{stations}", 10 * stations
        commands = {
            "adjust": ("adjust", project),
            "adjust --robust": ("adjust", faulty, "--robust"),
            "adjust --out": ("adjust", project, "--out", out),
            "diff": ("diff", out, out),
            **{name: (name, project) for name in ("read", "runs", "check", "compare-meters")},
            "gradient": (
                "gradient",
                inputs.write(self.folder / f"g{rows}.csv", inputs.gradients(rows)),
            ),
            "pressure-test": (
                "pressure-test",
                inputs.write(self.folder / f"p{rows}.csv", inputs.chamber(rows)),
            ),
            "tide": ("tide", inputs.write(self.folder / f"t{rows}.csv", inputs.points(rows))),
        }
        costs = {name: self.whole(*words) for name, words in commands.items()}
        shutil.rmtree(out)
        design = ("--stations", stations, "--meters", 20)
        costs["simulate"] = self.timed(["simulate", *design, "--out", out], 1)
        shutil.rmtree(out)
        return costs

    def cliffs(self) -> None:
        """Jobs whose time must keep in proportion to that of a like one."""
        count, folder = self.stations(100_000), self.folder
        weeks = 400
        few, many = (
            inputs.write(folder / f"w{n}.csv", inputs.weeks(n)) for n in (weeks // 10, weeks)
        )
        sites = inputs.write(folder / "sites.csv", inputs.gradients(10 * count))
        clean = self.whole("adjust", self.simulate(count, 20))
        faulty = self.simulate(count, 20, "--blunders", count // 100)
        cases = [
            (
                f"{weeks} weekly campaigns against {weeks // 10}",
                self.whole("adjust", many),
                self.whole("adjust", few),
                15.0,
            ),
            (
                f"gradient against adjust, {10 * count:,} readings",
                self.whole("gradient", sites),
                clean,
                1.0,
            ),
            (
                f"--robust with {count // 100:,} blunders against none",
                self.whole("adjust", faulty, "--robust"),
                clean,
                2.0,
            ),
        ]
        fleets = [
            ("compare-meters", self.simulate(10_000, meters), "--json") for meters in (200, 20)
        ]
        large, small = (measure([self.microgal, *words], keep=True) for words in fleets)
        cases.append(
            (
                "compare-meters, 200 meters against 20",
                large,
                small,
                len(large.output) / len(small.output),
            )
        )
        for name, cost, other, most in cases:
            ratio = cost.seconds / other.seconds
            self.target(name, f"{most:.3g} ×", f"{ratio:.1f}", ratio <= most)
        table(
            "Cliffs",
            ("", "the first", "the second"),
            ((name, shown(a), shown(b)) for name, a, b, _ in cases),
        )

    def planning(self) -> None:
        rows = []
        for stations in (112, self.stations(4000)):
            project = self.simulate(stations, 2, "--campaigns", 1, "--readings-per-station", 5)
            adjusted = self.whole("adjust", project)
            tasks = (("--extra-days", 2), ("--replan",), ("--absolute", 3))
            extra, anew, absolute = (self.whole("plan", project, *task) for task in tasks)
            rows.append((f"{stations:,}", *map(shown, (adjusted, extra, anew, absolute))))
            most_s = 60 if stations > 112 else max(1.0, 10 * adjusted.seconds)
            for name, cost, limit in (("Two extra days", extra, most_s), ("A new plan", anew, 60)):
                met = cost.seconds < limit and cost.megabytes < 1074
                self.target(f"{name}, {stations:,} stations", f"{limit:.3g} s", shown(cost), met)
        header = ("stations", "adjust", "two extra days", "a new plan", "absolute sites")
        table("Planning", header, rows)

    def scaling(self) -> None:
        count = self.stations(10_000)
        small, large = self.commands(count), self.commands(10 * count)
        slower = {name: large[name].seconds / small[name].seconds for name in small}
        bigger = {name: large[name].megabytes / small[name].megabytes for name in small}
        header = ("", f"{10 * count:,} readings", f"{100 * count:,}", "time", "memory")
        rows = [
            (it, shown(small[it]), shown(large[it]), f"{slower[it]:.1f}", f"{bigger[it]:.1f}")
            for it in small
        ]
        table("Ten times the readings", header, rows)
        slowest, biggest = max(slower, key=slower.__getitem__), max(bigger, key=bigger.__getitem__)
        measured = f"{slower[slowest]:.1f} ({slowest}), {bigger[biggest]:.1f} ({biggest})"
        met = slower[slowest] < 15 and bigger[biggest] < 12
        self.target("Ten times the readings, any command", "15 × time, 12 × memory", measured, met)
