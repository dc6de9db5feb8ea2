"""Watches a compilation, and gathers what the page shows."""

import os
from collections.abc import Sequence
from inspect import getdoc
from typing import Any

from rqm_dialect.analysis.metrics import Metrics, common_bases, in_common_basis
from rqm_dialect.driver.compilation import Compilation, Stage
from rqm_dialect.driver.registry import PASSES
from rqm_dialect.explain.labels import Label
from rqm_dialect.explain.page import render
from rqm_dialect.explain.runs import Runs
from rqm_dialect.explain.snapshot import Snapshot
from rqm_dialect.ops import U1Q


def _columns(counts: Metrics) -> list[int]:
    return [counts.one_qubit, counts.two_qubit, counts.wider, counts.depth]


class Explanation:
    """Make it before the first pass, and call `after_pass` from the compilation's observer."""

    def __init__(self, title: str, compilation: Compilation) -> None:
        self._title, self._compilation = title, compilation
        self._labels: dict[Label, int] = {}
        self._circuits: list[dict[str, Any]] = []
        self._stages: list[dict[str, Any]] = []
        self._counts: list[Metrics] = []
        """Of each stage and each trial, which refer to them by their place here."""
        self._last = Snapshot(compilation.program)
        self._runs = Runs(self._last.marks)
        self._add("input", self._last)

    def after_pass(self, stage: Stage) -> None:
        self._add(stage.name, Snapshot(stage.program), stage.trials)

    def _add(
        self, name: str, snapshot: Snapshot, trials: Sequence[tuple[str, Metrics]] = ()
    ) -> None:
        if not self._circuits or snapshot.marks != self._last.marks:
            labels = self._labels
            marks = [[labels.setdefault(m.label, len(labels)), *m.wires] for m in snapshot.marks]
            runs = self._runs.found_in(Runs(snapshot.marks))
            self._circuits.append({"marks": marks, "registers": snapshot.registers, "runs": runs})
        before, after = self._last.census(), snapshot.census()
        summary = getdoc(PASSES[name]()) if name in PASSES else None
        self._stages.append(
            {
                "name": name,
                "summary": (summary or "").partition("\n")[0].replace("`", ""),
                "circuit": len(self._circuits) - 1,
                "gates": snapshot.counts.gates,
                "counts": self._kept(snapshot.counts),
                "phase": snapshot.phase,
                "removed": (before - after).most_common(),
                "added": (after - before).most_common(),
                "trials": [(name, self._kept(counts)) for name, counts in trials],
            }
        )
        self._last = snapshot

    def _kept(self, counts: Metrics) -> int:
        self._counts.append(counts)
        return len(self._counts) - 1

    def page(self) -> str:
        verdict, counts = self._compilation.verdict, self._counts
        bases = common_bases(counts[0], self._last.counts, self._compilation.basis_of_result())
        basis, counts = in_common_basis(counts, bases) or (None, counts)
        # The result is in that basis already, and is counted as it stands.
        counts[self._stages[-1]["counts"]] = self._last.counts
        columns: dict[int, list[int]] = dict(enumerate(map(_columns, counts)))
        stages = [
            stage
            | {
                "counts": columns[stage["counts"]],
                "trials": [(name, columns[place]) for name, place in stage["trials"]],
            }
            for stage in self._stages
        ]
        data = {
            "title": os.path.basename(self._title),
            "canonicalGate": U1Q,
            "check": None if verdict is None else str(verdict),
            "errorBound": self._compilation.log.error,
            "labels": list(self._labels),
            "circuits": self._circuits,
            "countedIn": basis,
            "stages": stages,
            "runs": [self._runs.describe(place) for place in self._runs.members],
        }
        return render(data)
