"""The fuzzy Bayesian network of Lee et al."""

import itertools

import numpy as np

TRIANGLES = [(-5.3, -3.65, -2), (-3, -2, -1), (-2, -1.15, -0.3), (-1, -0.5, 0)]
"""In log10 HEP, from strategic to scrambled."""


def hep(encounter, task):
    sample, method = encounter.sample, encounter.sample.method
    groups, tables = method["groups"], method["condition_tables"]
    modes = np.zeros(4)
    written = {name: group["weight"] for name, group in groups.items()}
    for name, weight in sample.weights("weights/groups", written).items():
        states = np.zeros(3)
        for cpc, part in sample.weights(f"weights/groups/{name}", groups[name]["cpcs"]).items():
            states += part * memberships(encounter.score(task, cpc, 100)) @ np.array(tables[cpc])
        modes += weight * states @ np.array(method["mode_table"])
    return 10 ** centre_of_area(modes)


def memberships(score):
    """Appropriate, neutral and inappropriate."""
    peaks = [(0, 0, 1), (0, 1, 0), (1, 0, 0)]
    return np.array([np.interp(score, [10, 50, 90], peak) for peak in peaks])


def centre_of_area(chances):
    """Of the sum of the triangles, each clipped at its chance, by the shoelace formula."""
    area = moment = 0
    for (left, peak, right), height in zip(TRIANGLES, chances, strict=True):
        outline = [
            (right, 0),
            (right - height * (right - peak), height),
            (left + height * (peak - left), height),
            (left, 0),
        ]
        for (x0, y0), (x1, y1) in itertools.pairwise(outline):
            area += (x0 * y1 - x1 * y0) / 2
            moment += (x0 + x1) * (x0 * y1 - x1 * y0) / 6
    return moment / area
