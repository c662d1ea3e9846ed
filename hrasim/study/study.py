"""A study once it has been checked."""

from dataclasses import dataclass

from hrasim.model.model import Model
from hrasim.study.html_repr import study_html


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """A checked study, from `load_study`. It cannot be changed.

    Examples
    --------
    >>> import hrasim
    >>> study = hrasim.load_study({"tasks": [{"id": "moor", "hep": 0.01}]})
    >>> study.outputs, study.scenarios
    (('moor',), ('baseline',))
    """

    _model: Model

    @property
    def title(self) -> str:
        return self._model.title

    @property
    def warnings(self) -> tuple[str, ...]:
        """The doubts that reading the study raised."""
        return self._model.warnings

    @property
    def scenarios(self) -> tuple[str, ...]:
        """The names of the scenarios, with `baseline` first."""
        return tuple(self._model.scenarios)

    @property
    def outputs(self) -> tuple[str, ...]:
        """Every task's id, then the collision outputs, then the study's own quantities."""
        return tuple(self._model.quantities)

    @property
    def headline(self) -> tuple[str, ...]:
        """The outputs that analyses take by default."""
        return self._model.headline.outputs

    def __repr__(self) -> str:
        return (
            f"<Study {self.title!r}: {len(self.outputs)} outputs, {len(self.scenarios)} scenarios>"
        )

    def _repr_html_(self) -> str:
        return study_html(self._model)


def model_of(study: Study) -> Model:
    if not isinstance(study, Study):
        raise TypeError(f"Expected a study from hrasim.load_study, not {type(study).__name__}.")
    return study._model
