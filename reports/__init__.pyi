from .pages.bench_report import write_report as write_report
from .plots.figures import save_figure as save_figure
from .plots.fronts import front_figure as front_figure
from .tables.bench_summary import summaries as summaries
from .tables.bench_summary import summary as summary
from .tables.table import Column as Column
from .tables.table import Table as Table
