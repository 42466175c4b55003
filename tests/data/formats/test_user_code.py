import os
import sys
from pathlib import Path
from types import ModuleType

import pytest

from sourcebench import InputError
from sourcebench.data.formats.user_code import Target, result_of


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(files):
    for name, text in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)
        os.utime(name, (1e9, 1e9))  # so that an edit looks unchanged to Python's cache


def result(text):
    return result_of(Target.parse(text))


def test_an_existing_file_or_another_form_is_no_target():
    assert Target.parse("a:b/c.PY:f.g") == ("a:b/c.PY", "f.g")
    write({"case:two": ""})
    assert [Target.parse(each) for each in ("case:two", "a.py", "a.py:", "a b:f")] == [None] * 4


@pytest.mark.parametrize("target", ["pack/model.py:f", "pack.model:f"])
def test_a_file_and_its_siblings_are_read_afresh(target):
    model = "from . import data\ndef f():\n    import pack.late\n    return data.N, pack.late.N, {}"
    for n in (1, 2):
        write({"pack/__init__.py": "", "pack/model.py": model.format(n)})
        write(dict.fromkeys(["pack/data.py", "pack/late.py"], f"N = {n}"))
        assert result(target) == (n, n, n)
    assert "pack" not in sys.modules


def test_each_folder_has_its_own_siblings_and_no_module_is_replaced(monkeypatch):
    hosts = {name: ModuleType(name) for name in ("model", "sibling")}
    for name, module in hosts.items():
        module.__file__ = f"/elsewhere/{name}.py"
        monkeypatch.setitem(sys.modules, name, module)
    before = list(sys.path), list(sys.meta_path), os.getcwd()
    for folder in "ab":
        code = (
            "import os, sys, sibling\nos.chdir('..')\nsys.path.append('x')\nf = lambda: sibling.N"
        )
        write({f"{folder}/model.py": code, f"{folder}/sibling.py": f"N = {folder!r}"})
        assert result(f"{folder}/model.py:f") == folder
    assert {name: sys.modules[name] for name in hosts} == hosts
    assert (sys.path, sys.meta_path, os.getcwd()) == before


def test_a_file_with_a_standard_modules_name_hides_nothing(monkeypatch):
    monkeypatch.delitem(sys.modules, "colorsys", raising=False)
    code = "import colorsys, random\nf = lambda: (random.Random.__name__, colorsys.ONE_THIRD)"
    write({"random.py": code, "colorsys.py": ""})
    assert result("random.py:f") == ("Random", 1 / 3)


def test_an_installed_module_is_imported():
    assert result("os.path:os.getpid") == os.getpid()


def test_what_is_printed_goes_to_standard_error(capfd):
    write({"m.py": "import os\nprint('one')\ndef f():\n    os.write(1, b'two')"})
    result("m.py:f")
    os.write(1, b"after")
    assert capfd.readouterr() == ("after", "one\ntwo")


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("def f():\n    return 1 / 0", r"m\.py, line 2: ZeroDivisionError: division by zero"),
        ("import json\ndef f():\n    json.loads('')", r"m\.py, line 3: JSONDecodeError"),
        ("import other\nf = other.g", r"other\.py, line 2: KeyError: 'a'"),
        ("import sys\nsys.exit(0)", r"m\.py, line 2: the code exits, with 0"),
        ("\n\ndef f(:", r"m\.py, line 3: SyntaxError"),
        ("import absent", r"line 1: ModuleNotFoundError: No module named 'absent'"),
        ("def f(size): pass", "'size'. Name a function that needs no arguments"),
        ("def ff(): pass", "unknown function 'f'. Did you mean 'ff'"),
    ],
)
@pytest.mark.parametrize("target", ["m.py:f", "m:f"])
def test_errors_name_the_users_line(target, code, message):
    write({"m.py": code, "other.py": "def g():\n    return {}['a']"})
    with pytest.raises(InputError, match=message):
        result(target)


def test_a_missing_file_or_module():
    with pytest.raises(InputError, match=r"^absent\.py: cannot be read"):
        result("absent.py:f")
    with pytest.raises(InputError, match=r"there is no module 'absent\.part'"):
        result("absent.part:f")
