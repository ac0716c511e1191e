"""Lends a new environment the libraries that the package needs, and none that only tests do.

Building each environment in full would take minutes. This file is copied into it.
"""

import sys
from importlib import machinery


class _Lender(machinery.FileFinder):
    def __init__(self, folder, names):
        compiled = machinery.ExtensionFileLoader, machinery.EXTENSION_SUFFIXES
        super().__init__(folder, compiled, (machinery.SourceFileLoader, machinery.SOURCE_SUFFIXES))
        self.names = names

    def find_spec(self, name, target=None):
        return super().find_spec(name, target) if name in self.names else None


def borrow(folders, names):
    for folder in folders:
        sys.path_importer_cache[folder] = _Lender(folder, names)
