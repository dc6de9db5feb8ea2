"""`--print-gate-names`: adds a comment to each `rqm.u1q` in MLIR text, naming its gate."""

import re
from functools import lru_cache
from math import pi

from rqm_dialect.algebra import quaternion as qt
from rqm_dialect.gates import GATES
from rqm_dialect.ops import U1qOp

_NUMBER = r"(-?[0-9.]+(?:e[-+]?[0-9]+)?)"
_LINE = re.compile(rf"{re.escape(U1qOp.name)}\b.*?<{', '.join([_NUMBER] * 4)}>.*")


def with_gate_names(text: str) -> str:
    return _LINE.sub(lambda match: f"{match[0]}  // {_name(*map(float, match.groups()))}", text)


@lru_cache(maxsize=4096)
def _name(w: float, x: float, y: float, z: float) -> str:
    """The name of the gate that is this quaternion up to a phase, or else its axis and angle."""
    q = w, x, y, z
    for row in GATES.values():
        fixed = row.rotation and not row.parameters and row.rotation()[0]
        if fixed and qt.is_identity(qt.multiply(q, qt.conjugate(fixed))):
            return row.name
    if axis := qt.axis_of(q):
        return f"r{' xyz'[axis]}({_angle(qt.angle_about(q, axis))})"
    direction, angle = qt.axis_angle(q)
    return f"{_angle(angle)} about ({', '.join(f'{part + 0.0:.4g}' for part in direction)})"


def _angle(angle: float) -> str:
    """An angle as a simple fraction of pi if it is one, and else as a decimal."""
    for divisor in (1, 2, 3, 4, 6, 8, 12, 16, 32, 64):
        count = round(angle * divisor / pi)
        if count and abs(count * pi / divisor - angle) < qt.TOLERANCE:
            factor = {1: "", -1: "-"}.get(count, f"{count}*")
            return f"{factor}pi/{divisor}" if divisor > 1 else f"{factor}pi"
    return f"{angle:.6g}"
