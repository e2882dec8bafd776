"""The names that each release offered are still there, and take the same arguments.

The first offered every name without a leading underscore, and later ones those of `juncture` and `juncture.kit`.
"""

import ast
import importlib
import inspect
import pickle
from types import SimpleNamespace

import pytest
from support.release import run_released

from juncture.compat import moved
from juncture.models.base import AcousticModel


def public_definitions(body):
    for node in body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            names = [node.name]
        else:
            targets = getattr(node, "targets", [getattr(node, "target", None)])
            names = [each.id for target in targets if target for each in ast.walk(target) if isinstance(each, ast.Name)]
        yield from ((name, node) for name in names if name == "__init__" or (name[0] != "_" and name != "logger"))


def differences(owner, body, place):
    for name, node in public_definitions(body):
        if not hasattr(owner, name):
            if name not in getattr(owner, "__dataclass_fields__", owner.__annotations__ if body[0].col_offset else ()):
                yield f"{place}.{name} is gone"
        elif isinstance(node, ast.ClassDef):
            yield from differences(getattr(owner, name), node.body, f"{place}.{name}")
        elif isinstance(node, ast.FunctionDef) and not node.decorator_list and inspect.isfunction(getattr(owner, name)):
            function = getattr(owner, name)
            renamed = moved.ARGUMENTS.get(
                f"{function.__module__.removeprefix('juncture.')}:{function.__qualname__}", {}
            )
            old = [renamed.get(each.arg, each.arg) for each in (*node.args.posonlyargs, *node.args.args)]
            keywords = [renamed.get(each.arg, each.arg) for each in node.args.kwonlyargs]
            signature = inspect.signature(function)
            try:
                signature.bind(*old, **dict.fromkeys(keywords))
                signature.bind(
                    *old[: len(old) - len(node.args.defaults)],
                    **{key: None for key, default in zip(keywords, node.args.kw_defaults, strict=True) if not default},
                )
            except TypeError as error:
                yield f"{place}.{name}: {error}"
            if list(signature.parameters)[: len(old)] != old:
                yield f"{place}.{name} took {old}, and takes {list(signature.parameters)}"


def test_no_name_of_the_first_release_is_lost(first_release):
    found, release = [], first_release
    for path in sorted((release / "src").rglob("*.py")):
        name = ".".join(path.relative_to(release / "src").with_suffix("").parts).removesuffix(".__init__")
        if name != "juncture.__main__":
            found += differences(importlib.import_module(name), ast.parse(path.read_bytes()).body, name)
    assert not found, "\n".join(["Add these to src/juncture/compat/moved.py:", *found])


def definition(release, module, name):
    """The statement of a release that defines a name of one of its modules, wherever that is imported from."""
    path = release / "src" / module.replace(".", "/")
    tree = ast.parse((path / "__init__.py" if path.is_dir() else path.with_suffix(".py")).read_bytes())
    if own := dict(public_definitions(tree.body)).get(name):
        return own
    imports = (node for node in ast.walk(tree) if isinstance(node, ast.ImportFrom))
    line, alias = next((line, each) for line in imports for each in line.names if name == (each.asname or each.name))
    return definition(release, line.module, alias.name)


@pytest.mark.parametrize("module", ["juncture", "juncture.kit"])
def test_no_public_name_of_the_last_release_is_lost(last_release, module):
    listed = "juncture.__all__" if module == "juncture" else "dir(juncture.kit)"
    names, found = run_released(last_release, "-c", f"import juncture.kit; print(*{listed})").split(), []
    assert len(names) > 5
    for name in names:
        node = definition(last_release, module, name)
        own_names = [each for each, _ in public_definitions([node])]  # the kit gives some things another name
        present = SimpleNamespace(**dict.fromkeys(own_names, getattr(importlib.import_module(module), name)))
        found += differences(present, [node], module)
    assert not found, "\n".join(found)


def test_an_old_module_is_the_new_one():
    from juncture.training import gmm_data
    from juncture.training.gmm import data

    assert gmm_data is data
    assert data.__name__ == data.__spec__.name == "juncture.training.gmm.data"
    assert pickle.loads(b"cjuncture.training.gmm_data\nShard\n.") is data.ShardFeatures
    with pytest.raises(ImportError):
        from juncture.training.gmm_data import Unheard  # noqa: F401


def test_a_renamed_method_can_be_overridden_under_either_name():
    class Old(AcousticModel):
        def fit(self, *arguments):
            return "old", super().fit(*arguments)

    class New(Old):
        def frame_fits(self, *arguments):
            return "new", super().frame_fits(*arguments)

    New.__abstractmethods__ = frozenset()
    assert New().fit([], [], []) == New().frame_fits([], [], []) == ("new", ("old", None))


def test_a_renamed_argument_can_be_given_by_its_old_name(tmp_path):
    from juncture.batch.job import Job

    from juncture.batch.run import validate

    (tmp_path / "empty.wav").touch()
    assert [report.status for report in validate(source=tmp_path, job=Job(), nj=1)] == ["failed"]
