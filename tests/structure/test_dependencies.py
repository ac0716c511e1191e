"""pyproject.toml lists the libraries that the source imports, and no others."""

import sys

import grimp
from packaging.utils import canonicalize_name

from tests.structure.needs import declared, providers

IMPORTED_IF_THERE = {"cloudpickle"}
STARTED_AS_A_PROGRAM = {"ipykernel"}


def test_what_is_imported_is_declared_with_a_lower_bound():
    graph = grimp.build_graph("geostat_widgets", include_external_packages=True, cache_dir=None)
    modules = {module.partition(".")[0] for module in graph.modules}
    modules -= {"geostat_widgets", *sys.stdlib_module_names, *IMPORTED_IF_THERE}
    behind = providers()
    imported = set().union(*(behind[module] for module in modules))
    assert imported | STARTED_AS_A_PROGRAM == {canonicalize_name(need.name) for need in declared()}
    assert all(">=" in str(need.specifier) for need in declared())
