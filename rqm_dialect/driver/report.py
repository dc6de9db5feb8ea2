"""What a compile did."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from rqm_dialect.analysis.metrics import Metrics, common_bases, in_common_basis

if TYPE_CHECKING:
    from rqm_dialect.check.verdict import Verdict
    from rqm_dialect.synthesis.basis import Basis

_ROWS = {
    "gate_count": "gates",
    "one_qubit_count": "one-qubit",
    "two_qubit_count": "two-qubit",
    "multi_qubit_count": "wider",
    "cx_count": "all as CX",
    "depth": "depth",
    "t_count": "T gates",
    "t_depth": "T depth",
}


def _short(layout: list[int]) -> str:
    return " ".join(map(str, layout[:24])) + (" ..." if layout[24:] else "")


class Report:
    """The fields count the gates as written, and the gates that come out.

    The printed table compares like with like: if the result is in other gates than the input, it
    counts the input in those gates too. That is worked out only when the table is first needed.
    """

    # The fields are in `__dict__`, and the two slots are not fields.
    __slots__ = ("__dict__", "__weakref__", "_to_translate", "_translated")

    def __init__(
        self,
        before: Metrics,
        after: Metrics,
        passes: list[str],
        backend: str | None = None,
        error_bound: float = 0.0,
        check: "Verdict | None" = None,
        *,
        t_gates: Sequence[Sequence[int | None] | None] = (None, None),
        basis: "Basis | None" = None,
    ) -> None:
        bases = common_bases(before, after, basis)
        self._to_translate = ([before], bases) if bases else None
        self._translated: tuple[str, list[Metrics]] | None = None
        self.original_gate_count = before.gates
        self.optimized_gate_count = after.gates
        self.original_one_qubit_count = before.one_qubit
        self.optimized_one_qubit_count = after.one_qubit
        self.original_two_qubit_count = before.two_qubit
        self.optimized_two_qubit_count = after.two_qubit
        self.original_multi_qubit_count = before.wider
        self.optimized_multi_qubit_count = after.wider
        self.original_cx_count = before.cx
        self.optimized_cx_count = after.cx
        self.original_depth = before.depth
        self.optimized_depth = after.depth
        # For the objective `t` or a finite basis, where every gate has an exact Clifford+T form.
        self.original_t_count, self.original_t_depth = t_gates[0] or (None, None)
        self.optimized_t_count, self.optimized_t_depth = t_gates[1] or (None, None)
        self.passes_applied = passes
        self.backend = backend
        self.error_bound = error_bound
        """In operator norm, from the approximations that were asked for. Otherwise 0."""
        self.check = check
        self.initial_layout: list[int] | None = None
        """With a device: for each qubit of the input, the device's qubit on which it starts."""
        self.final_layout: list[int] | None = None
        self.estimated_fidelity: float | None = None
        """The product of one minus the error rate over all gates and measurements, if known."""
        self.global_phase: float | str | None = None
        """The phase that the result lacks, because its device has no place for one."""

    def as_dict(self) -> dict[str, Any]:
        """The fields, as JSON holds them."""
        return vars(self) | {"check": None if self.check is None else self.check._asdict()}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Report) and vars(self) == vars(other)

    def __getstate__(self) -> object:
        self._translation()  # The kernel's step lists cannot be pickled.
        return super().__getstate__()

    def _translation(self) -> tuple[str, list[Metrics]] | None:
        """The gates of the result, and the counts of the input in them, unless it was in them."""
        if pending := self._to_translate:
            self._translated, self._to_translate = in_common_basis(*pending), None
        return self._translated

    def _rows(self) -> list[tuple[str, int | str, int]]:
        fields = dict(vars(self))
        if translation := self._translation():
            (before,) = translation[1]
            counts = (before.gates, *before[:3], before.cx, before.depth)
            fields.update(zip((f"original_{key}" for key in _ROWS), counts))
        rows = [
            (title, fields[f"original_{k}"], fields[f"optimized_{k}"]) for k, title in _ROWS.items()
        ]
        plain = (fields["original_two_qubit_count"], self.optimized_two_qubit_count)
        needless = (("wider", 0, 0), ("all as CX", *plain))
        # An input that had to be approximated has no T count of its own.
        shown = [row for row in rows if row not in needless and row[2] is not None]
        return [
            (t, "-" if a is None else a, b) for t, a, b in shown if a is not None or t[0] == "T"
        ]

    def _notes(self) -> list[str]:
        notes = [f"error bound: {self.error_bound:.1e}"] if self.error_bound else []
        before, after = self.original_cx_count, self.optimized_cx_count
        grew = self.optimized_two_qubit_count > self.original_two_qubit_count
        if translation := self._translation():
            count = self.original_gate_count
            gates = "1 gate" if count == 1 else f"{count:,} gates"
            notes.insert(0, f"before: the input's {gates}, counted in {translation[0]}")
        elif grew and before is not None and after is not None and after <= before:
            notes.insert(0, "gates were taken apart, so compare them all as CX")
        layouts = {"initial": self.initial_layout, "final": self.final_layout}
        notes += [f"{end} layout: {_short(layout)}" for end, layout in layouts.items() if layout]
        if self.estimated_fidelity is not None:
            notes.append(f"estimated fidelity: {self.estimated_fidelity:.4g}")
        if self.global_phase:
            notes.append(f"global phase left out: {self.global_phase}")
        return notes + ([] if self.check is None else [f"check: {self.check}"])

    def __repr__(self) -> str:
        lines = [f"{'':<10}{'before':>10}{'after':>10}"]
        lines += [f"{title:<10}{before:>10}{after:>10}" for title, before, after in self._rows()]
        return "\n".join(lines + self._notes())

    def _repr_html_(self) -> str:
        """The table that Jupyter shows."""
        from html import escape

        rows = "".join(
            f"<tr><th>{title}</th><td>{before:{',' * (before != '-')}}</td><td>{after:,}</td></tr>"
            for title, before, after in self._rows()
        )
        notes = "".join(f'<tr><td colspan="3">{escape(note)}</td></tr>' for note in self._notes())
        heading = "<tr><th></th><th>before</th><th>after</th></tr>"
        return f"<table><thead>{heading}</thead><tbody>{rows}{notes}</tbody></table>"
