"""Which places are drawn as grids."""

from hrasim.workbench.forms.form import Editor

GRIDS: list[Editor] = []
