"""A study as a notebook shows it."""

from html import escape

from hrasim.errors import listed, printable
from hrasim.model.model import Model

_MOST_OUTPUTS = 40


def study_html(model: Model) -> str:
    def text(value: object) -> str:
        # A notebook would typeset what stands between two dollar signs.
        return escape(printable(value)).replace("$", "<span>$</span>")

    method = listed(
        dict.fromkeys(filter(None, (account.description for account in model.accounts)))
    )
    facts = {
        "Method": method,
        "Headline": listed(model.quantities[name].title for name in model.headline.outputs),
        "Scenarios": listed(scenario.title for scenario in model.scenarios.values()),
        "Evidence": listed(observation.title for observation in model.evidence),
        "Variants": listed(variant.title for variant in model.variants),
    }
    lines = [f"<h4>{text(model.title)}</h4>"]
    lines += [f"<div><b>{name}:</b> {text(fact)}</div>" for name, fact in facts.items() if fact]
    lines.append("<table><tr><th>Output</th><th>Title</th><th>Unit</th></tr>")
    depths: dict[str, int] = {}
    steps = set(model.steps) | {
        name for name in model.quantities if model.baseline.part_of[name].steps
    }
    for name, quantity in list(model.quantities.items())[:_MOST_OUTPUTS]:
        depth = depths.setdefault(name, 0)
        depths |= {
            step: depth + 1 for step in quantity.reads if name in steps and step not in depths
        }
        cells = (
            f'<td style="text-align: left; padding-left: {indent + 0.5}em">{text(cell)}</td>'
            for cell, indent in ((name, depth), (quantity.title, 0), (quantity.unit, 0))
        )
        lines.append(f"<tr>{''.join(cells)}</tr>")
    lines.append("</table>")
    if (more := len(model.quantities) - _MOST_OUTPUTS) > 0:
        lines.append(f"<div>and {more:,} more outputs</div>")
    return "\n".join(
        [*lines, *(f"<div><b>Warning:</b> {text(warning)}</div>" for warning in model.warnings)]
    )
