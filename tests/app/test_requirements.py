import ast
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[2]
OPTIONAL = {"cloudpickle", "dask", "distributed"}  # The dask extra brings them.


def imported(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module.partition(".")[0]


def test_all_that_the_package_imports_is_a_declared_dependency():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    declared = {canonicalize_name(Requirement(line).name) for line in project["dependencies"]}
    modules = {name for path in (ROOT / "geostat_widgets").rglob("*.py") for name in imported(path)}
    modules -= {"geostat_widgets", *sys.stdlib_module_names, *OPTIONAL}
    providers = packages_distributions()
    undeclared = {m for m in modules if not declared & {*map(canonicalize_name, providers[m])}}
    assert "numpy" in modules and not undeclared
