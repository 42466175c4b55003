"""Gives results their HTML view for notebooks, without importing the code that makes it."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Named as text, since `reports` imports the results and loads slow libraries.
_VIEWS = "sourcebench.reports.notebook.views"
_PLOTS = "sourcebench.reports.notebook.plots"


class Displayed:
    """A result that a notebook shows as HTML."""

    def _repr_html_(self) -> str:
        return str(import_module(_VIEWS).html_view(self))


def plot(result: Displayed, *arguments: Any) -> "Figure":
    """The figure for a result's `plot` method."""
    figure: Figure = import_module(_PLOTS).plot(result, *arguments)
    return figure
