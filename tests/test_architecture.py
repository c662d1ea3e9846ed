"""The rules of docs/architecture.md. Each is shown to catch a small source that breaks it."""

import ast
import graphlib
import re

import pytest
from support import ROOT

import hrasim
from hrasim.analyses.registry import ANALYSES

PACKAGE = ROOT / "hrasim"
LAYERS = [
    "_version", "limits", "errors", "notes", "garbage", "symbolic", "kernels", "uncertainty", "model",
    "format", "methods", "parts", "sheets", "study", "engine", "results", "presentation", "analyses",
    "output", "exchange", "loading", "examples", "workbench", "plots", "__init__", "cli", "__main__",
]  # fmt: skip
PRESENTS_A_RESULT = re.compile(r"(view|tables|sentences|plots?|presenter|verb|options)\.py$")
"""The files of an analysis that do not compute it."""
NAMES_OF_PARTS = re.compile("(?i:collision|cpc|(?<![a-z])epc)|Epc")
OF_A_NAMED_TUPLE = {"_replace", "_asdict", "_fields", "_make"}
FAMILIES = [f"hrasim.methods.{path.parent.name}" for path in PACKAGE.glob("methods/*/__init__.py")]
SHARED_BY_METHODS = {"cream"}
"""Folders under methods/ that are no method themselves."""
ANALYSIS_FOLDERS = [f"hrasim.analyses.{analysis.name}" for analysis in ANALYSES]
MAY_NAME = {
    "analyses/run.py": ["evaluate", "simulate"],  # Every run has both, and the rest build on them.
    "output/exports.py": ["simulate"],  # summary.csv is the bands.
    "output/summary_frame.py": ["simulate"],  # So is the summary of a run.
    "output/report/first_page.py": ["simulate"],  # The answer on the first page is a band.
    "output/report/titled_notes.py": ["simulate"],  # The bands hold every title.
    "output/report/inputs.py": ["levers"],  # Only that result holds the conditions' titles.
}
"""The analyses that a file may import, though it serves them all."""
TEST_HELPERS = {"data", "oracle", "__pycache__"}


class Module:
    """A source file, by its path inside the package."""

    def __init__(self, path, text):
        self.path, self.layer = path, path.split("/")[0].removesuffix(".py")
        self.nodes = list(ast.walk(ast.parse(text)))
        is_computation = self.layer == "analyses" and not PRESENTS_A_RESULT.search(path)
        self.knows_only_the_model = is_computation or self.layer == "engine"

    def imports(self):
        for node in self.nodes:
            if isinstance(node, ast.ImportFrom):
                module = "." * node.level + (node.module or "")
                yield from (f"{module}.{alias.name}" for alias in node.names)
            elif isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)

    def imports_from(self, *modules):
        return [n for n in self.imports() if any(f"{n}.".startswith(f"{m}.") for m in modules)]

    def words(self):
        """Every name and string. A string that stands alone is a docstring, and is left out."""
        alone = {node.value for node in self.nodes if isinstance(node, ast.Expr)}
        for node in self.nodes:
            if not (isinstance(node, ast.Constant) and node in alone):
                for _, field in ast.iter_fields(node):
                    yield from [field] if isinstance(field, str) else []


def relative_imports(module):
    return [name for name in module.imports() if name.startswith(".")]


def upward_imports(module):
    """A public name, such as hrasim.run, comes from the layer __init__."""
    if module.path == "engine/cluster.py":  # It asks each worker for its own hrasim.__version__.
        names = [name for name in module.imports_from("hrasim") if name != "hrasim"]
    else:
        names = module.imports_from("hrasim")

    def height(name):
        layer = [*name.split("."), "__init__"][1]
        return LAYERS.index(layer if layer in LAYERS else "__init__")

    return [name for name in names if height(name) > LAYERS.index(module.layer)]


def methods_known_downstream(module):
    is_downstream = module.layer in (
        "model",
        "engine",
        "results",
        "presentation",
        "analyses",
        "output",
    )
    return module.imports_from(*FAMILIES) if is_downstream else []


def numba_outside_the_kernels(module):
    return module.imports_from("numba") if module.layer != "kernels" else []


def parts_named_by_an_analysis(module):
    if not module.knows_only_the_model:
        return []
    return [w for w in module.words() if NAMES_OF_PARTS.search(w)]


def imports_that_pass_the_model(module):
    if not module.knows_only_the_model:
        return []
    names = module.imports_from("hrasim.parts", "hrasim.methods", "hrasim.study")
    return sorted(set(names) - {"hrasim.study.study.Study", "hrasim.study.study.model_of"})


def private_attributes(module):
    uses = []
    for node in module.nodes if module.knows_only_the_model else []:
        match node:
            case ast.Attribute(value=ast.Name("self")):
                pass
            case ast.Attribute(attr=name):
                uses.append(name)
            case ast.Call(ast.Name("getattr" | "setattr"), [_, ast.Constant(str(name)), *_]):
                uses.append(name)
    private = {name for name in uses if name.startswith("_") and not name.endswith("__")}
    return sorted(private - OF_A_NAMED_TUPLE)


def analyses_named_outside_the_registry(module):
    serves_all = module.layer in ("output", "cli") or re.fullmatch(r"analyses/\w+\.py", module.path)
    if not serves_all:
        return []
    allowed = [f"hrasim.analyses.{name}" for name in MAY_NAME.get(module.path, [])]
    return sorted(set(module.imports_from(*ANALYSIS_FOLDERS)) - set(module.imports_from(*allowed)))


def formulas_that_are_not_plain(module):
    if not re.fullmatch("methods/.*/formulas.py", module.path):
        return []
    return module.imports_from("hrasim.uncertainty.shares", "hrasim.format")


OFFENCES = [
    (relative_imports, "model/a.py", "from . import part"),
    (upward_imports, "model/a.py", "from hrasim.format.entries import Entry"),
    (upward_imports, "model/a.py", "def f():\n    import hrasim.study.study"),
    (upward_imports, "model/a.py", "from hrasim import parts"),
    (upward_imports, "model/a.py", "from hrasim import load_study"),
    (upward_imports, "model/a.py", "import hrasim"),
    (methods_known_downstream, "output/a.py", "from hrasim.methods.slim import formulas"),
    (numba_outside_the_kernels, "engine/a.py", "from numba import njit"),
    (parts_named_by_an_analysis, "analyses/a/compute.py", "main = 'collision_per_year'"),
    (parts_named_by_an_analysis, "analyses/a/compute.py", "note = f'{count} CPCs'"),
    (parts_named_by_an_analysis, "analyses/a/compute.py", "step.epcs"),
    (parts_named_by_an_analysis, "engine/a.py", "def f(by_epc): pass"),
    (parts_named_by_an_analysis, "engine/a.py", "class WorstEpc: pass"),
    (parts_named_by_an_analysis, "engine/a.py", "f(cpc=1)"),
    (imports_that_pass_the_model, "analyses/a/compute.py", "from hrasim.parts.tasks import trees"),
    (imports_that_pass_the_model, "analyses/a/compute.py", "from hrasim import methods"),
    (imports_that_pass_the_model, "engine/a.py", "import hrasim.study.study"),
    (imports_that_pass_the_model, "engine/a.py", "from hrasim.study.load import Study"),
    (private_attributes, "analyses/a/compute.py", "study._model"),
    (private_attributes, "engine/a.py", "self.study._model"),
    (private_attributes, "engine/a.py", "getattr(study, '_model')"),
    (analyses_named_outside_the_registry, "cli/a.py", "from hrasim.analyses.sobol import verb"),
    (analyses_named_outside_the_registry, "analyses/run.py", "import hrasim.analyses.steps.view"),
    (formulas_that_are_not_plain, "methods/a/formulas.py", "from hrasim.uncertainty import shares"),
    (formulas_that_are_not_plain, "methods/a/formulas.py", "import hrasim.format.entries"),
]
RULES = list(dict.fromkeys(rule for rule, _, _ in OFFENCES))
HARMLESS = '''
"""A collision is one output among others."""
from hrasim.study.study import Study, model_of

def count(self, request):
    """Of CPCs."""
    return self._kept, request._replace(stepcount=1), count.__name__  # not of EPCs
'''


@pytest.fixture(scope="module")
def modules():
    paths = sorted(PACKAGE.rglob("*.py"))
    found = [Module(p.relative_to(PACKAGE).as_posix(), p.read_text("utf-8")) for p in paths]
    assert {module.layer for module in found} == set(LAYERS)
    return found


@pytest.mark.parametrize("rule", RULES)
def test_the_package_has_no(rule, modules):
    assert {module.path: found for module in modules if (found := rule(module))} == {}


@pytest.mark.parametrize(("rule", "path", "text"), OFFENCES)
def test_a_rule_catches_its_offence(rule, path, text):
    assert rule(Module(path, text))


@pytest.mark.parametrize("rule", RULES)
def test_a_rule_lets_comments_docstrings_and_own_attributes_pass(rule):
    assert rule(Module("analyses/a/compute.py", HARMLESS)) == []


def import_cycle(modules):
    """Return one cycle, or None. Imports in functions and those only for type checking count."""
    by_name = {
        "hrasim." + module.path.removesuffix(".py").replace("/", "."): module for module in modules
    }
    graph = {}
    for name, module in by_name.items():
        imported = set(module.imports())
        graph[name] = (imported | {path.rpartition(".")[0] for path in imported}) & by_name.keys()
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        return error.args[1]
    return None


def test_no_module_imports_itself_through_others(modules):
    first = Module("model/a.py", "if TYPE_CHECKING:\n    from hrasim.model.b import B")
    second = Module("model/b.py", "def f():\n    from hrasim.model import a")

    assert import_cycle(modules) is None
    assert set(import_cycle([first, second])) == {"hrasim.model.a", "hrasim.model.b"}


def test_every_folder_of_an_analysis_is_in_the_registry():
    folders = {path.parent.name for path in PACKAGE.glob("analyses/*/__init__.py")}

    assert folders - {"common"} == {analysis.name for analysis in ANALYSES}


def methods_without_formulas(package):
    folders = {path.parent for path in package.glob("methods/*/*.py")}
    lacking = {folder.name for folder in folders if not (folder / "formulas.py").exists()}
    return lacking - SHARED_BY_METHODS


def folders_that_mirror_nothing(tests):
    names = {path.name for path in tests.iterdir() if path.is_dir()} - TEST_HELPERS
    return {name for name in names if not (PACKAGE / name / "__init__.py").exists()}


def test_every_method_has_its_formulas(tmp_path):
    (tmp_path / "methods/toy").mkdir(parents=True)
    (tmp_path / "methods/toy/method.py").touch()

    assert methods_without_formulas(PACKAGE) == set()
    assert methods_without_formulas(tmp_path) == {"toy"}


def test_the_tests_mirror_the_package(tmp_path):
    (tmp_path / "engine").mkdir()
    (tmp_path / "other").mkdir()

    assert folders_that_mirror_nothing(ROOT / "tests") == set()
    assert folders_that_mirror_nothing(tmp_path) == {"other"}


@pytest.mark.parametrize("name", hrasim.__all__)
def test_every_public_name_exists_and_is_documented(name):
    assert getattr(hrasim, name).__doc__
