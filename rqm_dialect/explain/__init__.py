"""The page of `rqm-opt -t html`, which shows what the compiler did."""

from html import escape

from xdsl.dialects.builtin import ModuleOp

from rqm_dialect.analysis.metrics import measure
from rqm_dialect.pipeline import Compilation


class Explanation:
    """Watches a compilation from before its first pass."""

    def __init__(self, title: str, compilation: Compilation) -> None:
        self._counts = [(title, measure(compilation.module).gates)]

    def after_pass(self, name: str, module: ModuleOp) -> None:
        self._counts.append((name, measure(module).gates))

    def page(self) -> str:
        rows = "".join(f"<tr><td>{escape(name)}<td>{gates}" for name, gates in self._counts)
        return f'<!doctype html><meta charset="utf-8"><table>{rows}</table>\n'
