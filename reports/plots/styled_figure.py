"""A Matplotlib figure that keeps its style when saved, and shows itself in a notebook."""

import io
from typing import Any

from matplotlib.figure import Figure

from sourcebench.reports.plots.style import styled


class StyledFigure(Figure):
    def savefig(self, fname: Any, **options: Any) -> None:
        with styled():
            super().savefig(fname, **options)

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        # Without this, a notebook shows a figure only once pyplot has been used.
        file = io.BytesIO()
        self.savefig(file, format="png")
        return file.getvalue(), {"width": round(130 * self.get_figwidth())}
