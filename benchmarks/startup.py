"""How soon the first answer comes, beside the time that Python takes just to load Z3.

Usage: python -m benchmarks.startup [ROUNDS]

Each figure is a median over whole processes. They take turns, so that a busy machine slows all
alike, and a first round that is not counted leaves the bytecode compiled.
"""

import os
import resource
import subprocess
import sys
import time
from pathlib import Path
from statistics import median

_FERRY = Path(__file__).parent.parent / "examples" / "ferry"
_DOMAIN, _PROBLEM = str(_FERRY / "domain.pddl"), str(_FERRY / "problem.pddl")
_BASELINE = "import z3"
_RUNS = {
    _BASELINE: ["-c", "import z3"],
    "--help": ["-m", "verifybag", "--help"],
    "check DOMAIN": ["-m", "verifybag", "check", _DOMAIN],
    "check DOMAIN PROBLEM": ["-m", "verifybag", "check", _DOMAIN, _PROBLEM],
    "lint DOMAIN": ["-m", "verifybag", "lint", _DOMAIN],
    "lint DOMAIN PROBLEM": ["-m", "verifybag", "lint", _DOMAIN, _PROBLEM],
    "lint DOMAIN --strict": ["-m", "verifybag", "lint", _DOMAIN, "--strict"],
}


def _cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _measure(arguments: list[str]) -> tuple[float, float]:
    """The seconds that one process takes, by the clock and on the CPU."""
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}
    wall, cpu = time.perf_counter(), _cpu_seconds()
    subprocess.run([sys.executable, *arguments], env=environment, check=True, capture_output=True)
    return time.perf_counter() - wall, _cpu_seconds() - cpu


def main(rounds: int) -> None:
    times = [{name: _measure(run) for name, run in _RUNS.items()} for _ in range(rounds + 1)][1:]
    medians = {name: [median(t[name][kind] for t in times) for kind in (0, 1)] for name in _RUNS}
    print(f"{'':22}{'wall ms':>8}{'ratio':>8}{'CPU ms':>8}{'ratio':>8}")
    for name, figures in medians.items():
        pairs = zip(figures, medians[_BASELINE], strict=True)
        print(f"{name:22}" + "".join(f"{own * 1000:8.0f}{own / base:8.2f}" for own, base in pairs))


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 21)
