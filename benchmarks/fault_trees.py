"""Monte Carlo trials of a fault tree, beside SCRAM's."""

import json
import subprocess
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


def cut_sets() -> Iterator[list[str]]:
    """SCRAM's time to list its sets is that of its command, less that of only reading the model."""
    import scram

    from hrasim.model.decision_diagrams import diagram

    yield [
        "Cut sets",
        "In all",
        "SCRAM, s to list all",
        "Of that, to find them",
        "hrasim, s for the ten highest",
    ]
    if not scram.PROGRAM:
        return
    for model in ("Baobab 1", "Baobab 2"):
        files, listing, reading, theirs, ours = scram.files_of(model), [], [], [], []
        for _ in range(2 * ROUNDS):
            for times, option in ((listing, "--bdd"), (reading, "--validate")):
                start = time.perf_counter()
                subprocess.run(
                    [scram.PROGRAM, option, *files], stdout=subprocess.DEVNULL, check=True
                )
                times.append(time.perf_counter() - start)
            report = scram.full_report(scram.files_of(model))
            theirs.append(float(report.find(".//calculation-time/products").text))
            study = hrasim.load_study(scram.files_of(model))
            diagram.cache_clear()
            start = time.perf_counter()
            count = hrasim.cut_sets(study, most=10)["count"].item()
            ours.append(time.perf_counter() - start)
        if count != int(report.find(".//sum-of-products").get("products")):
            raise AssertionError(f"The counts of {model} differ.")
        yield [
            model,
            f"{count:,}",
            *(f"{s:.3f}" for s in (min(listing) - min(reading), min(theirs), min(ours))),
        ]
