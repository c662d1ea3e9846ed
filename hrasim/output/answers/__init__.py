"""The answers to the three questions, in plain sentences.

A sentence is a claim. Each is given only under a condition that makes it true, and what sampling
error leaves open is said to be open.
"""

from collections.abc import Mapping

import xarray as xr

from hrasim.model.scenario import BASELINE
from hrasim.output.answers import actions, drivers, uncertainty
from hrasim.output.labels import headline, titles

Parts = Mapping[str, xr.Dataset]


def answers(parts: Parts) -> dict[str, list[str]]:
    """The sentences under each question."""
    bands, output = parts["bands"], main_output(parts)
    focus = []
    if len(headline(bands)) > 1:
        name, count = titles(bands, "output")[output], len(headline(bands))
        focus.append(f"This is about {name}, the highest of {count:,} top-level tasks.")
    return {
        "How uncertain is it?": list(uncertainty.bands(bands)),
        "Which conditions drive it?": [
            *focus,
            *drivers.factors(parts["sobol"].sel(scenario=BASELINE, output=output)),
            *actions.levers(parts["levers"].sel(output=output)),
            *actions.first_step(parts["steps"].sel(scenario=BASELINE)),
            *actions.joint_worst(parts["steps"].sel(scenario=BASELINE)),
        ],
        "What do the scenarios change?": list(uncertainty.changes(bands, output)),
    }


def main_output(parts: Parts) -> str:
    """The headline output, or the one with the highest mean if there are several."""
    bands = parts["bands"]
    means = bands["mean"].sel(scenario=BASELINE, output=headline(bands))
    return str(means["output"].values[means.values.argmax()])
