"""An earlier commit as a peer: every case runs under both builds in turn."""

import subprocess
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from tools import HERE, LONG_S, build_microgal

# No case may take more than this many times the baseline's time.
LIMIT = 1.1
# The cores are shared, so a case just over the limit gets up to this many more runs of both builds.
MORE_RUNS = 4


def build_commit(revision: str, profile: str) -> tuple[Path, Path]:
    """The command and the timer of phases of a commit, which are kept under `target`."""
    ask = ["git", "rev-parse", "--short=7", f"{revision}^{{commit}}"]
    commit = subprocess.run(ask, cwd=HERE, stdout=subprocess.PIPE, check=True, text=True).stdout
    folder = HERE.parent / "target" / "baselines" / commit.strip()
    if not (folder / "Cargo.toml").exists():
        folder.mkdir(parents=True, exist_ok=True)
        pack = ["git", "archive", commit.strip()]
        files = subprocess.run(pack, cwd=HERE.parent, stdout=subprocess.PIPE, check=True).stdout
        subprocess.run(["tar", "-x"], cwd=folder, input=files, check=True)
    return build_microgal(profile, folder, "--target-dir", str(folder / "target"))


@dataclass
class Baseline:
    microgal: Path
    phases: Path
    # Per case, the least seconds of the baseline and of this tree.
    seconds: dict[str, tuple[float, float]] = field(default_factory=dict)

    def compare(
        self, case: str, theirs: Callable[[], float], ours: Callable[[], float], repeats: int
    ) -> None:
        """Times both builds in turn, and notes the least time of each."""
        old, new, runs = theirs(), ours(), 1
        repeats = repeats if new < LONG_S else 1
        while runs < repeats + (MORE_RUNS if LIMIT * old < new < 1.3 * old else 0):
            old, new, runs = min(old, theirs()), min(new, ours()), runs + 1
        self.seconds[case] = (old, new)

    def rows(self) -> list[tuple[str, ...]]:
        return [
            (case, f"{old:.3g} s", f"{new:.3g} s", f"{new / old:.2f}")
            for case, (old, new) in self.seconds.items()
        ]

    def slowest(self) -> tuple[float, str]:
        return max((new / old, case) for case, (old, new) in self.seconds.items())
