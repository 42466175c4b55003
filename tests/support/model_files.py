"""Models in a form that is easy to compare, and a model with every feature."""

import math
import warnings

import pytest

import sourcebench

INF = math.inf


def content(instance):
    """Variables as (integer, lower, upper), and rows with their terms, all by name."""
    names = instance.variables

    def terms(row):
        return {name: value for name, value in zip(names, row.tolist(), strict=True) if value}

    columns = zip(instance.integer.tolist(), instance.lower, instance.upper, strict=True)
    goals = zip(instance.objectives, instance.objective_matrix, instance.constants, strict=True)
    rows = instance.row_lower, map(terms, instance.matrix.toarray()), instance.row_upper
    return {
        "variables": dict(zip(names, columns, strict=True)),
        "objectives": {each.name: (each.sense, terms(row), c) for each, row, c in goals},
        "constraints": dict(zip(instance.constraints, zip(*rows, strict=True), strict=True)),
    }


def instance_of(variables, objectives, constraints):
    """The reverse of `content`."""
    names = list(variables)

    def finite(values):
        return [None if math.isinf(each) else each for each in values]

    def sparse(*rows):
        columns = [names.index(name) for row in rows for name in row]
        return {"columns": columns, "coefficients": [v for row in rows for v in row.values()]}

    integer, lower, upper = zip(*variables.values(), strict=True)
    rows = list(constraints.values())
    return sourcebench.load(
        {
            "format": 1,
            "problem": "milp",
            "name": "a model",
            "variables": {"names": names, "integer": list(integer)}
            | {"lower": finite(lower), "upper": finite(upper)},
            "objectives": [
                {"name": name, "sense": sense, "constant": constant, **sparse(terms)}
                for name, (sense, terms, constant) in objectives.items()
            ],
            "constraints": {
                "names": list(constraints),
                "lower": finite(row[0] for row in rows),
                "upper": finite(row[2] for row in rows),
                "starts": [sum(len(row[1]) for row in rows[:n]) for n in range(len(rows) + 1)],
                **sparse(*(row[1] for row in rows)),
            },
        }
    )


def read(path, text):
    """The content of a model file, which must need no assumptions."""
    path.write_text(text, encoding="utf-8")
    with warnings.catch_warnings(action="error"):
        return content(sourcebench.load(path))


def read_with_warning(path, text, warning):
    path.write_text(text, encoding="utf-8")
    with pytest.warns(UserWarning, match=warning):
        return content(sourcebench.load(path))


def refusal(source):
    with pytest.raises(sourcebench.InputError) as caught:
        sourcebench.load(source)
    return str(caught.value)


MIXED = {
    "variables": {
        "x[1,a]": (True, 0, 1),
        "count": (True, 0, INF),
        "below": (False, -INF, -2),
        "any": (False, -INF, INF),
        "unused": (False, 0, INF),
        "fixed": (True, 1, 1),
        "signed": (True, -3, 4),
    },
    "objectives": {
        "profit": ("max", {"x[1,a]": 1, "count": 2.5, "signed": 1 / 3}, 7),
        "risk": ("min", {"count": 1, "below": -1, "any": 1, "signed": 1}, -3),
    },
    "constraints": {
        "cap": (-INF, {"x[1,a]": 1, "count": 1, "fixed": 1}, 4),
        "band": (-3, {"count": 1, "below": 1}, 5),
        "link": (0.5, {"count": -2, "any": 1}, 0.5),
        "least": (-2, {"signed": 1, "x[1,a]": -1}, INF),
    },
}
