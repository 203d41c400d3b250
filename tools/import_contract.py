"""An import-linter contract that lists what a package may import, rather than what it may not."""

import sys

from importlinter import Contract, ContractCheck, fields, output


class OnlyImports(Contract):
    source = fields.ListField(subfield=fields.StringField())
    allowed = fields.ListField(subfield=fields.StringField())

    def check(self, graph, verbose):
        allowed = set(self.allowed)
        if "stdlib" in allowed:
            allowed |= sys.stdlib_module_names
        strays = [
            f"{module} imports {imported}"
            for source in self.source
            for module in sorted({source} | graph.find_descendants(source))
            for imported in graph.find_modules_directly_imported_by(module)
            if not any(f"{imported}.".startswith(f"{name}.") for name in allowed)
        ]
        return ContractCheck(kept=not strays, metadata={"strays": strays})

    def render_broken_contract(self, check):
        for stray in check.metadata["strays"]:
            output.print_error(stray)
