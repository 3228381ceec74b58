"""Times microgal against CHOLMOD and gsolve on simulated networks, and prints Markdown tables.

    python3 benches/run.py

A peer that is not installed is left out. This installs both, on Linux:

    micromamba create -p target/peers -c conda-forge python=3.12 pip suitesparse
    target/peers/bin/pip install gsolve==5.7.0

Debian's libsuitesparse-dev serves too. Times are wall times, the least of --repeats. CHOLMOD runs
on one thread and on all, and its better time counts. RAYON_NUM_THREADS=1 holds microgal to one.
With --baseline 19345fb, each case that release 0.1 can run is also timed under it, in turn.
Peak memory is the resident size of the process, and reads no lower than this script's 25 MB.
"""

import argparse
import os
import platform
import sys
import tempfile
from pathlib import Path

from baseline import LIMIT
from cases import PARTS, Bench, table
from tools import HERE, Failed


def main() -> int:
    root = HERE.parent
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    add = parser.add_argument
    add("--only", choices=PARTS, action="append", help="run this part; may be repeated")
    add("--shrink", type=int, default=1, help="divide the sizes by this, for a quick trial")
    add("--repeats", type=int, default=3, help="runs of each case")
    add(
        "--peers",
        type=Path,
        default=root / "target" / "peers",
        help="where the peers are installed",
    )
    add("--cea", type=Path, default=root.parent / "shared/data/cea", help="geoist's gravity/data")
    add("--baseline", metavar="COMMIT", help="time each case against this commit too")
    add("--profile", default="release", help="Cargo's profile")
    options = parser.parse_args()

    failed = False
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(options, Path(folder))
        threads = os.environ.get("RAYON_NUM_THREADS", os.cpu_count())
        print(f"# microgal, {options.profile} profile, {threads} threads, {platform.machine()}")
        for part in options.only or PARTS:
            try:
                getattr(bench, part)()
            except Failed as failure:
                print(f"\nThe part `{part}` failed with {failure}")
                failed = True
        if bench.baseline and bench.baseline.seconds:
            title = f"Against {options.baseline}"
            table(title, ("case", "then", "now", "ratio"), bench.baseline.rows())
            ratio, case = bench.baseline.slowest()
            bench.target(title, f"{LIMIT} × in any case", f"{ratio:.2f} ({case})", ratio <= LIMIT)
        table("Targets", ("case", "target", "measured", ""), bench.targets)
        print(f"\nCHOLMOD: {bench.cholmod_version}.")
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
