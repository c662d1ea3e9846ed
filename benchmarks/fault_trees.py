"""Monte Carlo trials of a fault tree, beside SCRAM's."""

import json
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import hrasim

ROUNDS, THEIR_TRIALS, OUR_TRIALS = 3, 50_000, 10**6


def fault_trees() -> Iterator[list[str]]:
    import scram

    yield ["Lognormal events, one thread", "SCRAM, µs a trial", "hrasim", "Speed-up"]
    if scram.PROGRAM is None:
        yield ["SCRAM is not installed", "", "", ""]
        return
    for model in ("Baobab 1", "Baobab 2", "Chinese"):
        with tempfile.TemporaryDirectory() as folder:
            plain, path = Path(folder, "plain.json"), Path(folder, "model.xml")
            hrasim.save_study(hrasim.load_study(scram.files_of(model)), plain)
            study = hrasim.load_study(
                {"tasks": scram.with_lognormals(json.loads(plain.read_text())["tasks"])}
            )
            hrasim.save_study(study, path)
            theirs, ours = [], []
            for _ in range(ROUNDS):
                report = scram.report(path, "--uncertainty", "true", "--num-trials", THEIR_TRIALS)
                theirs.append(
                    float(report.find(".//calculation-time/uncertainty").text) / THEIR_TRIALS
                )
                start = time.perf_counter()
                result = hrasim.simulate(study, OUR_TRIALS, outputs=study.headline, threads=1)
                ours.append((time.perf_counter() - start) / OUR_TRIALS)
        mean, sd = result["mean"].item(), result["sd"].item()
        if (
            abs(float(report.find(".//measure/mean").get("value")) - mean)
            > 5 * sd / THEIR_TRIALS**0.5
        ):
            raise AssertionError(f"The means of {model} differ.")
        yield [
            model,
            f"{1e6 * min(theirs):.1f}",
            f"{1e6 * min(ours):.2f}",
            f"{min(theirs) / min(ours):.0f}",
        ]
