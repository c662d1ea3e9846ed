"""SCRAM, an independent fault tree tool, and the example models that it installs."""

import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

PROGRAM = shutil.which("scram")
MODELS = {
    "Baobab 1": ["Baobab/baobab1.xml", "Baobab/baobab1-basic-events.xml"],
    "Baobab 2": ["Baobab/baobab2.xml", "Baobab/baobab2-basic-events.xml"],
    "Chinese": ["Chinese/chinese.xml", "Chinese/chinese-basic-events.xml"],
    "Theatre": ["Theatre/theatre.xml"],
}


def files_of(model):
    return [
        Path(PROGRAM).resolve().parents[1] / "share/scram/input" / name for name in MODELS[model]
    ]


def report(path, *options):
    arguments = [PROGRAM, "--bdd", "--probability", "true", "-l", "1", *map(str, options), path]
    ran = subprocess.run(arguments, capture_output=True, text=True, check=False)
    assert ran.returncode == 0, ran.stderr
    return ElementTree.fromstring(ran.stdout)


def probabilities(path):
    return {
        own.get("name"): float(own.get("probability"))
        for own in report(path).iter("sum-of-products")
    }


def with_lognormals(tasks, error_factor=3):
    """Each leaf's HEP becomes the mean of a lognormal."""
    return [
        task | {"steps": with_lognormals(task["steps"])}
        if "steps" in task
        else task | {"hep": {"lognormal": {"mean": task["hep"], "error_factor": error_factor}}}
        if "hep" in task
        else task
        for task in tasks
    ]
