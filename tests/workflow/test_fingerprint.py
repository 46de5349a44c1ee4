from importlib import metadata

import pytest

from dtigra_runtime import fingerprint as module


@pytest.mark.parametrize(
    "statement",
    [
        "import kit.near",
        "from kit.near import value",
        "from kit import near",
        "from . import near",
        "from .near import value",
        "from ..kit.near import value",
        "def f():\n    try:\n        pass\n    except OSError:\n        from . import near",
    ],
)
def test_every_form_of_import_is_followed(tmp_path, monkeypatch, statement):
    (kit := tmp_path / "kit").mkdir()
    monkeypatch.syspath_prepend(tmp_path)
    texts = {"root": statement, "near": "from . import far", "far": "", "__init__": "", "other": ""}
    for name, text in texts.items():
        (kit / f"{name}.py").write_text(text)

    def after_editing(name):
        (kit / f"{name}.py").write_text(texts[name] + "\nvalue = 1")
        for function in (module._tree, module._imports, module._content, module.fingerprint):
            function.cache_clear()
        return module.fingerprint(kit / "root.py")

    first = after_editing("root")
    assert after_editing("other") == first
    assert len({first, *map(after_editing, ("near", "far", "__init__"))}) == 4


def test_a_program_does_not_hide_the_library_of_its_name(tmp_path, monkeypatch):
    (tmp_path / "numba").write_text("#!/bin/sh")
    (tmp_path / "root.py").write_text("import numba")
    monkeypatch.syspath_prepend(tmp_path)
    assert f"numba {metadata.version('numba')}" in module._imports(tmp_path / "root.py")


def test_our_files_count_without_comments_and_docstrings_but_with_every_string(
    tmp_path, monkeypatch
):
    monkeypatch.setattr(module, "_OURS", [tmp_path])
    plain = "def f():\n    return '#1', \"it's #2\", '''\n#3'''\n"
    texts = [plain, '"""A\nB."""\n# it\'s\n' + plain.replace(":", ":  # why")]
    texts += [plain.replace(f"#{k}", "#0") for k in (1, 2, 3)]
    for k, text in enumerate(texts):
        (tmp_path / f"{k}.py").write_text(text)
    first, commented, *changed = (module._content(tmp_path / f"{k}.py") for k in range(5))
    assert commented == first and first not in changed
