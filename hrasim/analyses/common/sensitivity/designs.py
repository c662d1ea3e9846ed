"""What Sobol, Morris and Shapley share: which factors act on which outputs, and when indices are defined."""

import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from hrasim.analyses.common import arguments
from hrasim.analyses.common.arguments import Selection, bad_argument
from hrasim.analyses.common.datasets import labels, output_coords, prior_notes, scenario_coords
from hrasim.analyses.common.groups import Groups, group_of_each, groups_setting
from hrasim.analyses.common.sensitivity.ranking import ranking
from hrasim.engine.memory import require_memory
from hrasim.engine.nan_diagnosis import nan_error
from hrasim.engine.program_runner import Floats, prepare_kernels
from hrasim.engine.sample_points import SamplePoints
from hrasim.engine.tail_probe import Probe, probe
from hrasim.errors import listed, quoted, unknown
from hrasim.model.model import Model
from hrasim.model.recording import Recording
from hrasim.notes import Note, Severity
from hrasim.results.about import BY_OUTPUT
from hrasim.symbolic.functions import is_constant
from hrasim.symbolic.graph import Graph, Value, bounds, operand, same
from hrasim.symbolic.program import assemble, column_cuts, columns_read
from hrasim.symbolic.substitution import given_score, substituted
from hrasim.uncertainty.copula import correlated_blocks
from hrasim.uncertainty.factors import Factor
from hrasim.uncertainty.inputs import SampledInputs
from hrasim.uncertainty.special import normal_cdf

SCALES = ("log10", "linear")
BY_FACTOR = (*BY_OUTPUT, "factor")

_ROUND_OFF = 1e-9
_AT_CAP = "the output is always at its cap of 1"


class Extent(NamedTuple):
    """What a design saw of one output, before any change of scale."""

    least: float
    greatest: float
    at_cap: float

    @classmethod
    def of(cls, values: Floats) -> "Extent":
        return cls(values.min(), values.max(), float(np.mean(values >= 1)))

    @classmethod
    def merged(cls, parts: Sequence["Extent"]) -> "Extent":
        least, greatest, at_cap = np.transpose(parts)
        return cls(least.min(), greatest.max(), at_cap.mean())

    @property
    def is_constant(self) -> bool:
        size = max(abs(self.greatest), abs(self.least))
        return self.greatest - self.least <= _ROUND_OFF * size < np.inf

    def flaw(self, scale: str) -> str:
        """Why no index is defined, if none is."""
        if not np.isfinite(self.greatest - self.least):
            return "the output is NaN"
        if self.is_constant:
            seen = "was at its cap of 1" if self.at_cap else "had one value"
            return f"the output {seen} at every point tried, though rare draws may move it"
        if scale == "log10" and self.least <= 0:
            seen = "negative" if self.least < 0 else "exactly 0"
            return f"the output is sometimes {seen}, which has no logarithm: use the linear scale"
        return ""


@dataclass
class Design:
    """Outputs that depend on exactly the same columns, and so can share their points."""

    columns: tuple[str, ...]
    factors: dict[str, list[int]]
    """The columns of each factor, by their places in `columns`."""
    cells: dict[Value, list[tuple[int, int]]]
    """For each distinct value, the scenarios and outputs that have it."""
    cuts: tuple[tuple[float, ...], ...] = ()
    scale: str = "linear"
    links: tuple[tuple[list[int], Floats], ...] = ()
    """Columns whose normal scores the design itself must correlate, with their matrix."""

    def without_cells(self) -> "Design":
        """Return a copy light enough to send to a worker: the cells' symbols hold the whole graph."""
        return replace(self, cells={})

    def on_scores(self, graph: Graph, values: Sequence[Value]) -> tuple[Graph, Sequence[Value]]:
        """Return the values as functions of points whose linked columns hold normal scores.

        A walk moves every linked column at every step, and most are read as scores anyway.
        """
        if not self.links:
            return graph, values
        linked = {self.columns[place] for block, _ in self.links for place in block}
        on_scores = Graph()

        def unit(column: str) -> Value:
            if column in linked:
                return normal_cdf(given_score(on_scores, column))
            return on_scores.unit(column)

        return on_scores, substituted(graph, values, on_scores, unit)

    @property
    def moving_together(self) -> list[list[int]]:
        """For each factor, its columns, and those that its correlations move with them."""
        linked = {column: block for block, _ in self.links for column in block}
        return [
            list(
                dict.fromkeys(moved for column in columns for moved in linked.get(column, [column]))
            )
            for columns in self.factors.values()
        ]

    @property
    def problem(self) -> dict[str, Any]:
        """The unit cube as SALib describes it."""
        owners = {place: name for name, places in self.factors.items() for place in places}
        return {
            "num_vars": len(self.columns),
            "names": list(self.columns),
            "bounds": [[0.0, 1.0] for _ in self.columns],
            "groups": [owners[place] for place in range(len(self.columns))],
        }


class Sensitivity:
    """The frame of a sensitivity result.

    Each output is analysed over just the columns that reach it. Its indices therefore do not
    change with the other outputs, scenarios or factors, and a factor that cannot act gets exactly 0.
    """

    def __init__(
        self,
        model: Model,
        outputs: Selection,
        scenarios: Selection,
        scale: str,
        groups: Groups,
        inputs: type[SampledInputs] = SampledInputs,
        unlinked: bool = False,
    ) -> None:
        """If `unlinked`, linked factors keep their own columns, and each design has their `links`."""
        if scale not in SCALES:
            raise bad_argument("scale", unknown("scale", scale, SCALES))
        self.model, self.scale = model, scale
        self.outputs = arguments.chosen("output", outputs, model.quantities, model.headline.outputs)
        self.scenarios = arguments.chosen("scenario", scenarios, model.scenarios, model.scenarios)
        if inputs is SampledInputs:
            self.recording = self.as_sampled = model.recorded(self.outputs, self.scenarios)
        else:
            self.recording = self.as_sampled = model.record(self.scenarios, inputs)
        self._is_unlinked = unlinked and model.has_correlations
        if self._is_unlinked:
            apart = (model.scenarios[name].unlinked() for name in self.scenarios)
            self.recording = Recording(apart, inputs)
        self.values = [
            [values.value(name) for name in self.outputs] for values in self.recording.scenarios
        ]
        self.owners = _grouped(self.recording.factors_of_outputs(), groups)
        by_name = {factor.name: factor for factor in reversed(self.owners.values())}
        self.factors = sorted(
            by_name.values(), key=lambda factor: (not factor.is_condition, factor.name)
        )
        self._places = {factor.name: place for place, factor in enumerate(self.factors)}
        self.reasons = np.full((len(self.scenarios), len(self.outputs)), "", dtype=object)
        self.scales = np.full(self.reasons.shape, scale, dtype=object)
        self.acts = self.zeros()
        """1 where the model's graph leads from a factor to an output."""
        self._groups = groups
        self._mostly_capped: list[tuple[int, int]] = []

    def designs(self, cuts: Sequence[Mapping[str, tuple[float, ...]]] = ()) -> list[Design]:
        """`cuts` gives each scenario's cuts by column, for a design whose points depend on them."""
        designs: dict[Any, Design] = {}
        for s, o in np.ndindex(self.reasons.shape):
            value = self.values[s][o]
            columns = columns_read(self.recording.graph, [value])
            self.acts[s, o, [self._places[self.owners[column].name] for column in columns]] = 1
            if not columns:
                self.reasons[s, o] = (
                    _AT_CAP
                    if same(value, 1) and self.factors and self._is_probability(o)
                    else "no uncertain factor acts on the output"
                )
                continue
            if Extent(*bounds(value), 0).is_constant:
                self.reasons[s, o] = "the output is constant, but for round-off"
                continue
            cuts_by_column = tuple(cuts[s].get(column, ()) for column in columns) if cuts else ()
            if self.scale == "log10" and not self._is_probability(o) and self._reaches_zero((s, o)):
                self.scales[s, o] = "linear"
            links, scale = self._links(s, columns), str(self.scales[s, o])
            key = (columns, cuts_by_column, scale, *(matrix.tobytes() for _, matrix in links))
            if key not in designs:
                designs[key] = replace(
                    self.design_over(columns), cuts=cuts_by_column, scale=scale, links=links
                )
            designs[key].cells.setdefault(value, []).append((s, o))
        return list(designs.values())

    def _is_probability(self, output: int) -> bool:
        return self.model.quantities[self.outputs[output]].is_probability

    def _links(self, scenario: int, columns: Sequence[str]) -> tuple[tuple[list[int], Floats], ...]:
        """Return each block of correlated columns, by their places in `columns`, with its matrix."""
        if not self._is_unlinked:
            return ()
        owners = self.recording.inputs[scenario].factors
        rule = self.model.scenarios[self.scenarios[scenario]].random_numbers
        links = {column: link for column in columns if (link := rule.link(column, owners[column]))}
        places = {column: place for place, column in enumerate(columns)}
        return tuple(
            ([places[column] for column in block], matrix)
            for block, matrix in correlated_blocks(links)
        )

    def sampled_value(self, cell: tuple[int, int]) -> Value:
        """An output as a simulation has it, in the graph of `as_sampled`."""
        return self.as_sampled.scenarios[cell[0]].value(self.outputs[cell[1]])

    def probed(self, cell: tuple[int, int]) -> tuple[Probe, tuple[str, ...]]:
        """Probe the far tails of one output, and return the probe and the columns that it read.

        Each output has a probe of its own, so that no other output can change the answer.
        """
        graph, value = self.as_sampled.graph, self.sampled_value(cell)

        def work() -> tuple[Probe, tuple[str, ...]]:
            prepare_kernels()
            program, cuts = assemble(graph, [value]), column_cuts(graph, [value])
            return probe(program, cuts, len(program.columns) + 1), program.columns

        return graph.recent_probes.get(operand(value), work)

    def _reaches_zero(self, cell: tuple[int, int]) -> bool:
        """Return whether an output can be 0 or negative. `cell` is its scenario's place and its own.

        The graph's bounds are loose, so where they allow it a probe of the far corners decides.
        """
        value = self.sampled_value(cell)
        if is_constant(value) or bounds(value)[0] > 0:
            return bounds(value)[0] <= 0
        return bool((self.probed(cell)[0].values <= 0).any())

    def design_over(self, columns: tuple[str, ...]) -> Design:
        factors: dict[str, list[int]] = {}
        for place, column in enumerate(columns):
            factors.setdefault(self.owners[column].name, []).append(place)
        return Design(columns, factors, {})

    def zeros(self, factor_axes: int = 1) -> Floats:
        """Return an array of zeros by scenario, output and so many axes of factors."""
        shape = (*self.reasons.shape, *[len(self.factors)] * factor_axes)
        work = f"Indices of {len(self.factors):,} factors for {self.reasons.size:,} outputs"
        require_memory(40.0 * np.prod(shape), work, "Ask for fewer outputs, or group factors.")
        return np.zeros(shape)

    def record(
        self, design: Design, value: Value, found: Mapping[str, Floats], indices: dict[str, Floats]
    ) -> None:
        """Copy one value's indices, which cover the design's factors, into the whole arrays."""
        places = [self._places[name] for name in design.factors]
        for cell, (name, values) in itertools.product(design.cells[value], found.items()):
            indices[name][cell][np.ix_(*[places] * values.ndim)] = values

    def is_defined(self, design: Design, value: Value, extent: Extent) -> bool:
        """Return whether an output has indices, given the values seen. If not, record the reason."""
        if not np.isfinite(extent.greatest - extent.least):
            raise nan_error(
                self.as_sampled,
                [self.sampled_value(design.cells[value][0])],
                SamplePoints(0),
                range(2**20),
            )
        for cell in design.cells[value]:
            extent_of_cell = (
                extent if self._is_probability(cell[1]) else extent._replace(at_cap=0.0)
            )
            self.reasons[cell] = extent_of_cell.flaw(design.scale)
            if extent_of_cell.at_cap > 0.5 and not self.reasons[cell]:
                self._mostly_capped.append(cell)
        return not extent.flaw(design.scale)

    def dataset(self, indices: Mapping[str, Floats], ranked_by: str) -> xr.Dataset:
        coords = scenario_coords(self.model, self.scenarios) | output_coords(
            self.model, self.outputs
        )
        names, kinds, titles = (
            labels(getattr(f, fact) for f in self.factors) for fact in ("name", "kind", "title")
        )
        coords |= {"factor": names, "kind": ("factor", kinds), "factor_title": ("factor", titles)}
        result = xr.Dataset(coords=coords)
        for name, values in indices.items():
            values[self.reasons != ""] = np.nan
            result[name] = ((*BY_FACTOR, "other_factor")[: values.ndim], values)
        if "other_factor" in result.dims:
            result.coords["other_factor"] = names
        rank, tied = ranking(indices[ranked_by], indices[f"{ranked_by}_conf"])
        return result.assign(
            rank=(BY_FACTOR, rank),
            tied_with_next=(BY_FACTOR, tied),
            acts=(BY_FACTOR, self.acts),
            reason=(BY_OUTPUT, self.reasons),
            index_scale=(BY_OUTPUT, self.scales),
        )

    @property
    def settings(self) -> dict[str, Any]:
        """For the result's attributes."""
        return {"scale": self.scale, "groups": groups_setting(self._groups)}

    def where(self, cells: Iterable[Any]) -> str:
        """Name some outputs in words, from the places of their scenarios and of themselves."""
        return listed(f"{quoted(self.outputs[o])} ({self.scenarios[s]})" for s, o in cells)

    def notes(self, indices: str) -> Iterator[Note]:
        yield from prior_notes(self.model, indices)
        for reason in filter(None, dict.fromkeys(self.reasons.flat)):
            cells = self.reasons == reason
            where = "every output" if cells.all() else self.where(np.argwhere(cells))
            yield Note(
                "indices-undefined",
                Severity.ROUTINE,
                f"{indices} are undefined for {where}, because {reason}.",
            )
        if (on_linear := self.scales != self.scale).any():
            yield (
                Note(
                    "linear-scale",
                    Severity.ROUTINE,
                    f"{indices} are on the linear scale for {self.where(np.argwhere(on_linear))}, "
                    "which can be 0 or negative, and so has no logarithm.",
                )
            )
        if self._mostly_capped:
            yield (
                Note(
                    "mostly-capped",
                    Severity.CAUTION,
                    f"{self.where(sorted(self._mostly_capped))}: mostly at the cap of 1, so {indices} "
                    "describe only what brings the output below it.",
                )
            )


def _grouped(owners: Mapping[str, Factor], groups: Groups) -> dict[str, Factor]:
    """Return the factor that owns each column, with the user's groups in place of their members."""
    joined = group_of_each({factor.name: factor for factor in owners.values()}, groups)
    return {column: joined.get(factor.name, factor) for column, factor in owners.items()}
