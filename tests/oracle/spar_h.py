"""SPAR-H."""

import itertools
import math

from oracle.cream import places
from oracle.tables import table

PSFS = {
    psf: [row | {"neutral": "yes" * (row["level"] == "nominal")} for row in rows]
    for psf, rows in itertools.groupby(table("psfs.csv"), lambda row: row["psf"])
}


def hep(encounter, task):
    rows = []
    for psf, levels in PSFS.items():
        [place] = places(encounter, task, psf, levels)
        for verb, by in encounter.effects_on(task, psf):
            place = max(place - by, 0) if verb == "improve" else min(place + by, len(levels) - 1)
        rows.append(levels[place])
    parts = [
        _part(encounter.nominal(part, nominal), [row[part] or 1 for row in rows])
        for part, nominal in {"diagnosis": 0.01, "action": 0.001}.items()
        if task["task_type"] in (part, "both")
    ]
    return max(parts) if max(parts) > 1 else 1 - math.prod(1 - part for part in parts)


def _part(nominal, multipliers):
    if "fails" in multipliers:
        return 1
    composite = math.prod(map(float, multipliers))
    if sum(float(multiplier) > 1 for multiplier in multipliers) >= 3:
        return max(nominal * composite / (nominal * (composite - 1) + 1), 1e-5)
    return max(nominal * composite, 1e-5)
