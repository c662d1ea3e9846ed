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
    "Chinese, with high probabilities": ["Chinese/chinese.xml", "Chinese/high-prob.xml"],
    "Chinese, with deviates": ["Chinese/chinese.xml", "Chinese/mcs_prob.xml"],
    "Chinese, with some deviates": ["Chinese/chinese.xml", "Chinese/mixed_mcs_prob.xml"],
    "Theatre": ["Theatre/theatre.xml"],
    "Attack": ["EventTrees/attack.xml"],
    "Attack, by phases": ["EventTrees/attack.xml", "EventTrees/attack_alignment.xml"],
    "BCD": ["EventTrees/bcd.xml"],
    "BSCU": ["BSCU/BSCU.xml"],
    "CEA 9601": ["CEA9601/CEA9601.xml", "CEA9601/CEA9601-basic-events.xml"],
    "Gas leak": ["EventTrees/gas_leak/gas_leak.xml", "EventTrees/gas_leak/gas_leak_reactive.xml"],
    "Gas leak, once detected": ["EventTrees/gas_leak/gas_leak_reactive.xml"],
    "HIPPS": ["HIPPS/HIPPS.xml"],
    "Lift": ["Lift/lift.xml"],
    "MEF's own event tree": ["EventTrees/mef_example.xml"],
    "NE 574": ["ne574/ne574.xml"],
    "Small tree": ["SmallTree/SmallTree.xml"],
    "Three motors": ["ThreeMotor/three_motor.xml"],
    "Three motors, with rules": ["ThreeMotor/three_motor.xml", "ThreeMotor/event_tree.xml"],
    "Two trains": ["TwoTrain/two_train.xml"],
    "Two trains, with an event tree": ["TwoTrain/two_train.xml", "TwoTrain/event_tree.xml"],
    "Two trains, with common causes": ["TwoTrain/common_cause.xml"],
    "Two trains, by phases": ["TwoTrain/two_train_alignment.xml"],
    "Two trains, with substitutions": ["TwoTrain/substitutions.xml"],
    "Two trains, with other substitutions": ["TwoTrain/nondeclarative_substitutions.xml"],
    "Two trains' project file": ["TwoTrain/config.xml"],
}


def files_of(model):
    return [
        Path(PROGRAM).resolve().parents[1] / "share/scram/input" / name for name in MODELS[model]
    ]


def report(path, *options):
    return _run("-l", 1, *options, path)


def full_report(paths):
    """With every cut set."""
    return _run("--ccf", "true", *paths)


def _run(*options):
    arguments = [PROGRAM, "--bdd", "--probability", "true", *map(str, options)]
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
