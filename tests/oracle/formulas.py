"""A study's formula, worked out by Python itself."""

import ast
import functools
import math
import re

FUNCTIONS = {
    "min": min,
    "max": max,
    "abs": abs,
    "exp": math.exp,
    "log": math.log,
    "log10": math.log10,
    "sqrt": math.sqrt,
    "where": lambda test, a, b: a if test else b,
}
AVERAGING = ("average", "at_least_once")


def at_least_once(probability, times):
    """1 - (1 - p)^n, without losing a small p."""
    if probability >= 1:
        return float(times > 0)
    return -math.expm1(times * math.log1p(-probability))


class _AsPython(ast.NodeTransformer):
    """A name becomes `output("name")`, and an argument that is averaged becomes its own text."""

    def visit_Name(self, node):
        return ast.Call(ast.Name("output", ast.Load()), [ast.Constant(node.id)], [])

    def visit_Call(self, node):
        if node.func.id in AVERAGING:
            node.args[0] = ast.Constant(ast.unparse(node.args[0]))
        node.args = [self.visit(argument) for argument in node.args]
        return node


@functools.cache
def _compiled(text):
    tree = ast.parse(re.sub("`(.*?)`", r"output('\1')", text), mode="eval")
    return compile(ast.fix_missing_locations(_AsPython().visit(tree)), "formula", "eval")


def work_out(text, output, average):
    """`output` gives a name's value in this encounter, and `average` a formula's over them all."""
    names = {
        "output": lambda name: float(output(name)),
        "average": average,
        "at_least_once": lambda inner, times: at_least_once(average(inner), times),
    }
    return float(eval(_compiled(text), FUNCTIONS | names))
