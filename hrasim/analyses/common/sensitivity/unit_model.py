"""A study as a plain function on the unit cube, for SALib or any other tool."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hrasim.analyses.common.arguments import Selection
from hrasim.analyses.common.sensitivity.designs import Groups, Sensitivity
from hrasim.engine.chunk_summaries import BATCH
from hrasim.engine.nan_diagnosis import formula_error, nan_error
from hrasim.engine.program_runner import Floats, ProgramRunner, prepare_kernels
from hrasim.engine.sample_points import SamplePoints
from hrasim.errors import StudyError, StudyWarning, listed
from hrasim.model.scenario import BASELINE
from hrasim.study.study import Study, model_of
from hrasim.symbolic.program import assemble
from hrasim.uncertainty.inputs import InputsWithEnds


class UnitModel:
    """A study as a function on the unit cube, for SALib or any other tool.

    Call it with points, a row each, to get a row of outputs for each. At exactly 0 and 1, a bounded
    number is at its end. A lognormal has none: it stops 8.2 standard deviations out, with a warning.

    Parameters
    ----------
    study : Study
        From `load_study`.
    outputs : str or list of str, optional
        The default is the study's headline.
    scenario : str, default "baseline"
    groups : dict, optional
        Joins factors under new names, as in ``{"nominal values": "nominal/*"}``.

    Attributes
    ----------
    columns, outputs : tuple of str
        The names of the points' columns, and of the results'.
    problem : dict
        The cube as SALib describes it, with a group for each factor.

    Examples
    --------
    >>> import hrasim
    >>> study = hrasim.load_study({"tasks": [{"id": "moor", "hep": {"uniform": [0, 0.2]}}]})
    >>> hrasim.UnitModel(study)([[0.25], [1.0]]).ravel()
    array([0.05, 0.2 ])
    """

    def __init__(
        self,
        study: Study,
        outputs: Selection = None,
        scenario: str = BASELINE,
        *,
        groups: Groups = None,
    ) -> None:
        frame = Sensitivity(model_of(study), outputs, [scenario], "linear", groups, InputsWithEnds)
        self._recording, self._values = frame.recording, frame.values[0]
        self._program = assemble(frame.recording.graph, self._values)
        self._design = frame.design_over(tuple(sorted(frame.owners)))
        self.columns: tuple[str, ...] = self._design.columns
        self.outputs: tuple[str, ...] = tuple(frame.outputs)
        places = {column: place for place, column in enumerate(self.columns)}
        self._rows = [places[column] for column in self._program.columns]

    @property
    def problem(self) -> dict[str, Any]:
        return self._design.problem

    def __call__(self, points: ArrayLike) -> Floats:
        cube = np.atleast_2d(np.asarray(points, dtype=float))
        if cube.ndim != 2 or cube.shape[1] != len(self.columns):
            raise StudyError(
                f"The points have shape {cube.shape}. Give {len(self.columns)} columns."
            )
        is_inside = (cube >= 0) & (cube <= 1)
        if not is_inside.all():
            row, column = np.argwhere(~is_inside)[0]
            name, value = self.columns[column], cube[row, column]
            raise StudyError(f"Point {row} has {value} for {name}. Give values from 0 to 1.")
        self._warn_of_endless_faces(cube)

        prepare_kernels()
        machine = ProgramRunner(self._program, BATCH)
        outputs = np.empty((len(cube), len(self.outputs)))
        for start in range(0, len(cube), BATCH):
            batch = cube[start : start + BATCH].T
            outputs[start : start + BATCH] = machine.evaluate(batch, self._rows).T
        is_finite = np.isfinite(outputs).all(axis=1)
        if not is_finite.all():
            row = np.flatnonzero(~is_finite)[0]
            point = dict(zip(self.columns, cube[row], strict=True))
            raise formula_error(self._recording, point) or nan_error(
                self._recording, self._values, SamplePoints(0), range(2**20)
            )
        return outputs

    def _warn_of_endless_faces(self, cube: Floats) -> None:
        [inputs] = self._recording.inputs
        assert isinstance(inputs, InputsWithEnds)
        reached = [
            name
            for name, points in zip(self.columns, cube.T, strict=True)
            if any(face in points for face in inputs.endless_faces(name))
        ]
        if reached:
            warnings.warn(
                f"Some points are at exactly 0 or 1 for {listed(reached)}, whose distribution has no "
                "end there. It stops 8.2 standard deviations out, so such points swamp a ranking. "
                "Give the sampler bounds such as [0.025, 0.975].",
                StudyWarning,
                stacklevel=3,
            )
