"""The Python of the manual runs as it stands, and the type stubs list what the package has."""

import ast
import re
from pathlib import Path

import pytest
from conftest import ROOT, program

import evenlight as el


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_page_runs(page, monkeypatch):
    program("init")
    names = {}
    for block in re.findall(r"```python\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL):
        exec(block, names)  # noqa: S102
    for renew in "10":
        monkeypatch.setenv("EVENLIGHT_RENEW", renew)
        for test in [value for name, value in names.items() if name.startswith("test_")]:
            test()
    assert any(isinstance(value, el.Image) and value.rgb.max() > 0 for value in names.values())


def test_the_installed_stub_lists_every_name():
    folder = Path(el.__file__).parent
    assert ROOT not in folder.parents and (folder / "py.typed").exists()
    listed = ast.literal_eval(ast.parse((folder / "__init__.pyi").read_text()).body[-1].value)
    assert sorted(listed) == dir(el) and all(getattr(el, name) for name in listed)
