from collections import Counter

from benches import LONG_NAMES, graded
from hypothesis import given
from hypothesis import strategies as st
from rich.cells import cell_len

from sourcebench.reports import Report, Table

TEXT = st.text("ab 供-", max_size=120)


@given(st.lists(st.tuples(TEXT, TEXT | st.just(-0.123456789)), max_size=14), st.integers(0, 4))
def test_any_table_fits_80_columns_and_loses_nothing(columns, keys):
    names, cells = [name for name, _ in columns], [cell for _, cell in columns]
    text = str(Table("", names, [cells], keys=keys, width=80))
    assert max(map(cell_len, text.splitlines()), default=0) <= 80
    assert Counter("".join(map(str, names + cells)).replace(" ", "")) <= Counter(text)
    assert text.count("-0.123456789") >= cells.count(-0.123456789)


def test_twelve_long_names_continue_in_blocks_that_repeat_the_instances():
    table = Report(graded(LONG_NAMES, 2, seeds=2)).tables["gaps-1"]
    blocks = str(table).split("\n\n")
    assert max(map(cell_len, str(table).splitlines())) <= 80
    assert len(blocks) > 1 and all("\ni1 " in each and "win/tie/loss" in each for each in blocks)
