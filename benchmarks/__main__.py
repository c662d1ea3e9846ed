"""Print the benchmarks as Markdown. Name parts to run only those."""

import sys
import warnings
from pathlib import Path

from benchmarks.correlations import correlations
from benchmarks.coverage import coverage
from benchmarks.evidence import evidence
from benchmarks.fault_trees import cut_sets, fault_trees
from benchmarks.fuzzy import alpha_cuts
from benchmarks.importance import importance, nuts
from benchmarks.limits import limits
from benchmarks.networks import networks
from benchmarks.release import edits, formulas, release
from benchmarks.samplers import samplers
from benchmarks.scale import scale
from benchmarks.sensitivity import estimators
from benchmarks.speed import speed
from benchmarks.startup import first_run, hard, large, startup
from benchmarks.surveys import surveys
from benchmarks.vectors import vectors
from benchmarks.workbench import workbench

PARTS = {
    part.__name__: part
    for part in (
        speed,
        startup,
        first_run,
        hard,
        large,
        edits,
        samplers,
        importance,
        nuts,
        scale,
        limits,
        coverage,
        vectors,
        release,
        formulas,
        correlations,
        estimators,
        surveys,
        evidence,
        fault_trees,
        cut_sets,
        networks,
        alpha_cuts,
        workbench,
    )
}

if __name__ == "__main__":
    sys.path.append(str(Path(__file__).parents[1] / "tests"))  # for the closed forms
    warnings.simplefilter("ignore", UserWarning)
    for name in sys.argv[1:] or ["speed", "fault_trees", "startup"]:
        if name not in PARTS:
            sys.exit(f"Unknown part '{name}'. Use {', '.join(PARTS)}.")
        for number, row in enumerate(PARTS[name]()):
            print(f"| {' | '.join(row)} |", flush=True)
            if number == 0:
                print("|---" * len(row) + "|")
        print()
