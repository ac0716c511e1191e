"""An import-linter contract: from outside a subject's folder, only its __init__ is imported.

It also forbids a module to import its own folder's __init__, a circle that siblings do not show.
"""

from importlinter import Contract, ContractCheck, output


def _within(module, folder):
    return module == folder or module.startswith(f"{folder}.")


class Doors(Contract):
    def check(self, graph, verbose):
        own = [module for module in graph.modules if _within(module, "geostat_widgets")]
        folders = [m for m in own if m.count(".") > 1 and graph.find_children(m)]
        breaches = [
            (importer, module)
            for folder in folders
            for module in (folder, *graph.find_descendants(folder))
            for importer in graph.find_modules_that_directly_import(module)
            if _within(importer, folder) == (module == folder)
        ]
        return ContractCheck(kept=not breaches, metadata={"breaches": sorted(set(breaches))})

    def render_broken_contract(self, check):
        for importer, module in check.metadata["breaches"]:
            output.print_error(f"{importer} -> {module}")
