"""Tables of variants."""

from collections.abc import Iterator

from hrasim.analyses.robustness.view import LEADERS, Robustness
from hrasim.model.scenario import BASELINE
from hrasim.presentation import amounts
from hrasim.presentation.amounts import titled
from hrasim.presentation.digits import percent
from hrasim.presentation.table import Table

_MOST_OUTPUTS = 8


def variant_tables(result: Robustness) -> Iterator[Table]:
    bands = {name: result.bands(name) for name in result.variants}
    ends = next(iter(bands.values())).ends
    doubted = [label for name, label in result.variants.items() if result.has_warnings(name)]
    for output in list(result.outputs.values())[:_MOST_OUTPUTS]:
        rows = []
        for name, label in result.variants.items():
            band = " to ".join(amounts.quantiles(bands[name].band(BASELINE, output), output, ends))
            means = [
                amounts.bare(bands[name].mean(scenario, output), output)
                for scenario in result.scenarios
            ]
            rows.append([f"{label} *" if label in doubted else label, band, *means])
        header = ["Variant", " to ".join(map(percent, ends)), *result.scenarios.values()]
        note = "The baseline's band, and each scenario's mean."
        if doubted:
            note += " * has warnings of its own, which the saved result holds."
        yield Table(f"Variants: {titled(output)}", header, rows, note)
    kinds = [kind for kind in LEADERS if kind != "best_scenario" or len(result.scenarios) > 1]
    leaders = {
        label: [result.leader(kind, name) for kind in kinds]
        for name, label in result.variants.items()
    }
    rows = [
        [label, *(f"{leader.label} ≈" if leader.rivals else leader.label for leader in row)]
        for label, row in leaders.items()
    ]
    has_ties = any(leader.rivals for row in leaders.values() for leader in row)
    note = "≈ cannot be told apart from another." if has_ties else ""
    header = ["Variant", *(LEADERS[kind].capitalize() for kind in kinds)]
    yield Table(
        f"What leads in each variant: {result.main_output.label}", header, rows, note, len(header)
    )
