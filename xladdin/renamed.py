"""Modules under the names by which they were released, for programs that import them so."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

RENAMED = {
    "valuation.segments": "model_830",
    "behavior.pricing": "premium",
    "checking.matching": "tolerances",
    "cli.calculating": "calculation",
    "cli.comparing": "comparison",
    "cli.installing": "installation",
    "functions.calling": "calls",
    "functions.declared.checking": "checks",
    "functions.declaring": "declaration",
    "functions.spreading": "spread",
    "hosts.excel.building": "addin",
    "hosts.excel.installing": "installation",
    "hosts.explaining": "explanation",
    "hosts.headless.calculating": "calculation",
    "hosts.headless.reviewing": "review_copy",
    "hosts.libreoffice.installing": "installation",
    "mortality.describing": "description",
    "mortality.finding": "names",
    "pricing.options": "conversion_methods",
    "saving": "outputs",
    "sheets.comparing.reporting": "report",
    "sheets.comparing.running": "outcome",
    "sheets.exhibits.assembling": "document",
    "sheets.exhibits.demonstrating": "demonstration_pages",
    "sheets.opening": "saved_values",
    "sheets.templates.building": "builder",
    "sheets.templates.copying": "copies",
}


class OldNames(MetaPathFinder, Loader):
    def find_spec(self, name: str, *_: object, **__: object) -> ModuleSpec | None:
        is_old = name.startswith("xladdin.") and name.removeprefix("xladdin.") in RENAMED
        return ModuleSpec(name, self) if is_old else None

    def exec_module(self, module: ModuleType) -> None:
        old = module.__name__
        new = RENAMED[old.removeprefix("xladdin.")]
        sys.modules[old] = import_module(f".{new}", old.rpartition(".")[0])
