import pytest
from spreadsheets import LONG


def test_a_service_table_without_waits_needs_its_problem_named(read, refusal):
    table = "service,supplier,price,demand\nCatering,Alder,3,10\n"
    assert "--problem" in refusal(table)
    assert read(table, problem="basnet")["items"] == ["Catering"]


def test_headers_that_fit_no_problem_are_shown_with_what_each_expects(refusal):
    first, *shapes = refusal("Who,What\nAlder,3\n").splitlines()
    assert "row 1: the headers 'Who', 'What' do not show which problem is meant" in first
    assert [line.split(":")[0].strip() for line in shapes] == ["basnet", "dea", "feng", "tender"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"shet": "a"}, "unknown table option 'shet'. Did you mean 'sheet'"),
        ({"weight": 3}, "weight is 3: it must be a dict"),
        ({"bidder_row": "2"}, "--bidder-row is '2': it must be a whole number"),
        ({"inputs": "a", "problem": "basnet"}, "--inputs does not apply to basnet"),
        ({"problem": "function"}, "no table reader"),
    ],
)
def test_a_wrong_option_is_refused(refusal, options, words):
    assert words in refusal(LONG, **options)
