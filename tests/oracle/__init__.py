"""The plain reference: one sample, worked literally from a study's data with none of hrasim.

It follows docs/methods.md and the papers. It shares only the published tables with hrasim, and
reads only the spellings that generated.py writes.
"""

from oracle import cream, fuzzy_network, heart, slim, spar_h
from oracle.sample import Sample

METHODS = {
    "cream-basic": cream.basic_hep,
    "cream-extended": cream.extended_hep,
    "cream-fuzzy-bn": fuzzy_network.hep,
    "heart": heart.hep,
    "sohra": heart.hep,
    "slim": slim.hep,
    "spar-h": spar_h.hep,
}


def outputs(data, scenario, drawn, random_numbers=None):
    """Every output in one sample.

    `drawn` maps the names of inputs to their values. `random_numbers` gives, for the name of a
    pooled assessment, the number from 0 to 1 that picks its level.
    """
    data = _spelt_out(data, data.get("terms", {}))
    leaf_hep = METHODS.get(data.get("method", {}).get("name"))
    sample = Sample(data, scenario, drawn, random_numbers, leaf_hep)
    return {name: sample.mean(name) for name in sample.names}


def _spelt_out(value, terms):
    if isinstance(value, dict):
        return {key: _spelt_out(item, terms) for key, item in value.items()}
    if isinstance(value, list):
        return [_spelt_out(item, terms) for item in value]
    return terms.get(value, value)
