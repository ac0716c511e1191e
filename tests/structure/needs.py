"""What pyproject.toml says that the package needs to run."""

import tomllib
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[2]


def declared():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    return [Requirement(line) for line in project["dependencies"]]


def with_their_needs(requirements):
    """Give the names of all the distributions that pip would install."""
    found, waiting = set(), list(requirements)
    while waiting:
        wanted = waiting.pop()
        for extra in ("", *wanted.extras):
            if (key := (canonicalize_name(wanted.name), extra)) not in found:
                found.add(key)
                needs = map(Requirement, metadata.requires(wanted.name) or ())
                waiting += [n for n in needs if not n.marker or n.marker.evaluate({"extra": extra})]
    return {name for name, _ in found}


def providers():
    """Give the names of the installed distributions behind each top-level module."""
    listed = metadata.packages_distributions()
    # Python 3.11 lists no module that is a compiled file alone.
    for distribution in metadata.distributions():
        for file in distribution.files or ():
            if len(file.parts) == 1 and file.suffix in (".so", ".pyd"):
                listed.setdefault(file.name.partition(".")[0], []).append(distribution.name)
    return {module: set(map(canonicalize_name, names)) for module, names in listed.items()}
