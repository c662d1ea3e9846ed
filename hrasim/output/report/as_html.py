"""A report as one page, which needs no network."""

import base64

import jinja2

from hrasim.errors import printable
from hrasim.presentation.blocks import Report


def html_bytes(report: Report) -> bytes:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=printable,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    # Plots go in as images, so that nothing in one can act on the page.
    environment.filters |= {
        "base64": lambda content: base64.b64encode(content).decode(),
        "kind": lambda block: type(block).__name__,
    }
    return environment.get_template("report.html").render(report=report).encode()
