"""The two short tables with which a run answers in the terminal."""

from hrasim.analyses.simulate.sentences import size_of_change
from hrasim.analyses.simulate.view import Bands
from hrasim.model.scenario import BASELINE
from hrasim.presentation import amounts, digits
from hrasim.presentation.table import Table

_MOST_OUTPUTS, _MOST_SCENARIOS = 8, 12


def brief_bands(bands: Bands) -> Table:
    outputs = [*bands.beside_headline, *bands.ranked_headline]
    outputs = [output for output in outputs if output.name not in bands.unmodelled]
    low, high = bands.ends
    rows = []
    for output in outputs[:_MOST_OUTPUTS]:
        band = bands.band(BASELINE, output)
        least, median, most = amounts.quantiles(band, output, (low, 0.5, high))
        mean = amounts.bare(band.mean, output) + (" *" if bands.capped_share(output) else "")
        span = f"{least} to {most}" if band.is_uncertain else "no band"
        rows.append([amounts.titled(output), median, span, mean, digits.amount(band.point)])
    notes = []
    if shares := [
        share for output in outputs[:_MOST_OUTPUTS] if (share := bands.capped_share(output))
    ]:
        amount = "Up to" if shares[1:] else "About"
        notes.append(
            f"* {amount} {max(shares):.0%} of it is from cases capped at 1, so go by the median and the band."
        )
    if len(outputs) > _MOST_OUTPUTS:
        notes.append(
            f"The {'highest' if bands.is_led_by_highest else 'first'} of {len(outputs):,}."
        )
    span = " to ".join(map(digits.percent, bands.ends))
    return Table("", ["", "Median", span, "Mean", "Point value"], rows, " ".join(notes))


def brief_scenarios(bands: Bands) -> Table:
    output, rows = bands.main_output, []
    for name, label in list(bands.alternatives.items())[:_MOST_SCENARIOS]:
        change = bands.change(name, output)
        size = size_of_change(change, output) if change.was_seen else "none"
        chance = digits.percentage(change.p_better, min(bands.about.samples, 1000))
        rows.append([label, amounts.bare(bands.mean(name, output), output), size, chance])
    more = len(bands.alternatives) - _MOST_SCENARIOS
    note = f"The summary has the other {more:,} scenarios." if more > 0 else ""
    return Table("", [amounts.titled(output), "Mean", "Change", "Chance better"], rows, note)
