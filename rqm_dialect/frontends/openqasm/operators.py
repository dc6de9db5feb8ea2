"""The operators of OpenQASM 3, as in the specification's classical.rst.

Integer arithmetic follows C, with two differences that the specification makes. A result has the
width of its widest operand, and is never promoted further. And `int`, the type of a literal, is
wider than any other type.
"""

import operator
from collections.abc import Callable
from math import tau

from rqm_dialect.algebra import logic, symbolic
from rqm_dialect.algebra.symbolic import Symbolic
from rqm_dialect.errors import RqmError
from rqm_dialect.frontends.openqasm import casts, measured, values
from rqm_dialect.frontends.openqasm.measured import as_condition
from rqm_dialect.frontends.openqasm.values import INT, Bits, Type, Value, Word, number_of, type_of
from rqm_dialect.support import limits

Remark = Callable[[str, int], None]
"""Reports a warning. Its second argument is a width in bits, or 0.

The warning is dropped if the result is about to be converted to at most that many bits.
"""

PREDICATES = {"==": "eq", "!=": "ne", "<": "lt", "<=": "le", ">": "gt", ">=": "ge"}
_CONNECTIVES = {"&": "and", "|": "or", "^": "xor"}
_FUNCTIONS = {"*": "mul", "/": "div", "**": "pow"}
_ON_INTEGERS: dict[str, Callable[[int, int], int]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": lambda a, b: abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1),
    "%": lambda a, b: abs(a) % abs(b) * (-1 if a < 0 else 1),
    "**": lambda a, b: a**b,
    "&": lambda a, b: a & b,
    "|": lambda a, b: a | b,
    "^": lambda a, b: a ^ b,
    "<<": lambda a, b: a << b,
    ">>": lambda a, b: a >> b,
}
_PLAIN = frozenset("+-*/")
_PROMOTED_BELOW = 32
"""C compares integers that are narrower than this by their values, whatever their signs."""


def unary(symbol: str, value: Value, remark: Remark) -> Value:
    if type(value) is float and symbol in "+-":
        return -value if symbol == "-" else value
    if symbol == "!":
        return values.from_condition(logic.negate(as_condition(value)))
    own = type_of(value)
    if symbol == "~":
        if isinstance(value, Bits):
            return Bits([logic.negate(digit) for digit in value.conditions], own)
        return values.from_number(~number_of(value), own)
    if isinstance(value, values.Time):
        return _on_times("*", value, -1.0 if symbol == "-" else 1.0)
    if own.kind not in values.DIGITAL:
        number = value if isinstance(value, complex) else values.as_angle(value)
        if symbol == "-":
            _remark_on_input(value, remark)
        result = -number if symbol == "-" else number
        return casts.to_float(result, own.width) if isinstance(value, values.Narrow) else result
    own = INT if own.kind in ("bool", "bit") else own
    return _arithmetic(symbol, values.from_number(0, own), value, own, remark)


def binary(symbol: str, left: Value, right: Value, remark: Remark) -> Value:
    if symbol in _PLAIN and type(left) in (int, float) and type(right) in (int, float):
        if type(left) is not int or type(right) is not int:
            return _on_reals(symbol, values.as_angle(left), values.as_angle(right))
        if symbol == "/":
            return _arithmetic(symbol, left, right, INT, remark)
        return values.from_number(_ON_INTEGERS[symbol](left, right), INT)
    # A register against a number is the only condition that most programs have.
    indices = left.indices if isinstance(left, Bits) and left.type.kind == "bit" else None
    if indices and type(right) is int and symbol in PREDICATES:
        return values.from_condition(logic.compare(PREDICATES[symbol], indices, right))
    if symbol == "++":
        return _concatenated(left, right)
    if symbol in ("&&", "||"):
        name = _CONNECTIVES[symbol[0]]
        return values.from_condition(logic.connect(name, as_condition(left), as_condition(right)))
    first, second = type_of(left), type_of(right)
    kinds = first.kind, second.kind
    if "duration" in kinds:
        return _on_times(symbol, left, right)
    if symbol in ("<<", ">>"):
        return _shifted(symbol, left, right)
    if "complex" in kinds:
        return _on_complex(symbol, casts.as_complex(left), casts.as_complex(right))
    if "angle" in kinds:
        return _on_angles(symbol, left, right, remark)
    if first.kind not in values.DIGITAL or second.kind not in values.DIGITAL:
        if symbol in PREDICATES and (isinstance(left, Bits) or isinstance(right, Bits)):
            return _compared(symbol, _whole(left), _whole(right), remark)
        for one, other in ((left, right), (right, left)):
            if isinstance(other, values.AngleInput) or type_of(other).kind != "float":
                _remark_on_input(one, remark)
        return _on_floats(symbol, left, right)
    if symbol in PREDICATES:
        return _compared(symbol, left, right, remark)
    if symbol in _CONNECTIVES:
        return _bitwise(symbol, left, right)
    if symbol == "**" and values.as_integer(right) < 0:
        return _on_floats(symbol, left, right)
    return _arithmetic(symbol, left, right, result_type(symbol, first, second), remark)


def result_type(symbol: str, first: Type, second: Type) -> Type:
    """The type of the result of arithmetic or of a shift on two integers."""
    common = _common(first, second)
    return first if symbol in ("<<", ">>") or (symbol == "**" and common != INT) else common


def _remark_on_input(value: Value, remark: Remark) -> None:
    """Warn that arithmetic on a narrow `input angle` is not rounded as its type suggests."""
    if isinstance(value, values.AngleInput) and value.width < _PROMOTED_BELOW:
        remark(f"an input is a real number here, so this is not rounded to {value.width} bits", 0)


def _whole(value: Value) -> Value:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _common(first: Type, second: Type) -> Type:
    """The type in which two integers are combined."""
    if INT in (first, second) or {first.kind, second.kind} & {"bool", "bit"}:
        return INT
    return max(first, second, key=lambda each: (each.size, each.kind == "uint"))


def _concatenated(left: Value, right: Value) -> Value:
    first, second = type_of(left), type_of(right)
    if first.kind == second.kind == "bit":
        limits.check(first.size + second.size, limits.BITS, "bits")
        digits = values.digits_of(left, first.size) + values.digits_of(right, second.size)
        return values.from_digits(digits, Type("bit", len(digits)))
    wires = [*values.as_qubits(left).wires, *values.as_qubits(right).wires]
    if len(set(wires)) != len(wires):
        raise RqmError("a register cannot hold the same qubit twice")
    return values.Qubits(wires)


def _on_reals(symbol: str, left: symbolic.Angle, right: symbolic.Angle) -> Value:
    if symbol in _FUNCTIONS:
        return symbolic.call(_FUNCTIONS[symbol], left, right)
    if symbol in ("+", "-"):
        return left + right if symbol == "+" else left - right
    if symbol not in PREDICATES:
        raise values.mismatch("an integer", left)
    if isinstance(left, Symbolic) or isinstance(right, Symbolic):
        raise values.unsupported("comparing parameters")
    return logic.COMPARISONS[PREDICATES[symbol]](left, right)


def _on_floats(symbol: str, left: Value, right: Value) -> Value:
    """Apply an operator in the widest float type among its operands."""
    widths = [each.size for each in map(type_of, (left, right)) if each.kind == "float"]
    if (width := max(widths, default=64)) == 64:
        return _on_reals(symbol, values.as_angle(left), values.as_angle(right))
    result = _on_reals(symbol, casts.to_float(left, width), casts.to_float(right, width))
    return result if isinstance(result, bool) else casts.to_float(result, width)


def _on_complex(symbol: str, left: complex, right: complex) -> Value:
    if symbol in ("==", "!="):
        return (left == right) == (symbol == "==")
    if symbol not in ("+", "-", *_FUNCTIONS):
        raise RqmError(f"'{symbol}' is not defined for complex numbers")
    function: Callable[..., complex] = _ON_INTEGERS[symbol]
    try:
        return left / right if symbol == "/" else function(left, right)  # pyright: ignore
    except (ZeroDivisionError, OverflowError):
        raise RqmError("this number is not finite") from None


def _on_times(symbol: str, left: Value, right: Value) -> Value:
    from rqm_dialect.frontends.openqasm import timing

    return timing.binary(symbol, PREDICATES.get(symbol), left, right)


def _on_angles(symbol: str, left: Value, right: Value, remark: Remark) -> Value:
    """Apply an operator to an `angle`.

    Angles compute as unsigned integers that wrap round. Beside a float, an angle counts as its
    value in [0, 2π).
    """
    first, second = type_of(left), type_of(right)
    own = max((each for each in (first, second) if each.kind == "angle"), key=lambda t: t.size)
    both = first.kind == second.kind
    other = right if first.kind == "angle" else left
    if isinstance(other, int | float):
        # Ordering an angle against 2π or a negative number has to be done on the reals.
        comparable = symbol in ("==", "!=") or (symbol in PREDICATES and 0 <= other < tau)
        both = comparable or (symbol in ("+", "-") and type(other) is int and not other)
    if both and symbol not in ("*", "**", "%"):
        left, right = (casts.convert(each, own) for each in (left, right))
        if symbol in PREDICATES:
            return _compared(symbol, left, right, remark)
        if symbol in _CONNECTIVES:
            return _bitwise(symbol, left, right)
        to = Type("uint", own.width) if symbol == "/" else own
        return _arithmetic(symbol, left, right, to, remark)
    if type_of(other).kind in ("int", "uint", "bit", "bool"):
        is_negative = not isinstance(other, Bits) and number_of(other) < 0
        if symbol == "/" and (other is left or is_negative):
            raise RqmError("an angle is divided by an unsigned integer, and no integer by an angle")
        if symbol in ("*", "/"):
            return _arithmetic(symbol, left, right, own, remark)
        if not isinstance(other, int):
            raise RqmError(f"'{symbol}' is not defined for {first} and {second}; cast one of them")
    return _on_reals(symbol, values.as_angle(left), values.as_angle(right))


def _compared(symbol: str, left: Value, right: Value, remark: Remark) -> Value:
    predicate = PREDICATES[symbol]
    if predicate in ("eq", "ne"):
        left, right = either_reading(left, right), either_reading(right, left)
    first, second = type_of(left), type_of(right)
    if {first.kind, second.kind} == {"int", "uint"}:
        common = _common(first, second)
        if common.kind == "uint" and common.size >= _PROMOTED_BELOW:
            left, right = (_converted(each, common, remark) for each in (left, right))
    if isinstance(left, Bits) or isinstance(right, Bits):
        return values.from_condition(measured.compare(predicate, left, right))
    return logic.COMPARISONS[predicate](number_of(left), number_of(right))


def either_reading(number: Value, subject: Value) -> Value:
    """Convert a literal to the signed type of bits that were just cast to `int[n]`.

    The specification's own examples test `int[2](c) == 3`, although an `int[2]` cannot be 3. So in
    such a comparison, 3 stands for -1.
    """
    if type(number) is not int or not (isinstance(subject, Word | Bits) and subject.reinterpreted):
        return number
    fits = 0 <= number < 1 << subject.type.size
    return number_of(values.from_number(number, subject.type)) if fits else number


def _converted(value: Value, to: Type, remark: Remark) -> Value:
    """Convert an integer to a type, with a warning if that changes its value."""
    result = casts.convert(value, to)
    if isinstance(result, Word) and result.number != number_of(value):
        remark(f"{number_of(value)} is converted to {to}, and becomes {result.number}", 0)
    return result


def _bitwise(symbol: str, left: Value, right: Value) -> Value:
    first, second = type_of(left), type_of(right)
    if first == second:
        common = first
    elif "bit" in (first.kind, second.kind):
        common = Type("bit", (first if first.kind == "bit" else second).size)
        left, right = casts.convert(left, common), casts.convert(right, common)
    else:
        common = _common(first, second)
        # A mask that is written as a literal takes the type of what it masks.
        for mask, own in ((left, second), (right, first)):
            fits = type(mask) is int and number_of(values.from_number(mask, own)) == mask
            if fits and own != values.BOOL:
                common = own
    if not isinstance(left, Bits) and not isinstance(right, Bits):
        return values.from_number(_ON_INTEGERS[symbol](number_of(left), number_of(right)), common)
    size = max(map(len, map(measured.exact, (left, right)))) if common == INT else common.size
    pairs = zip(values.digits_of(left, size), values.digits_of(right, size))
    digits = [values.bounded(logic.connect(_CONNECTIVES[symbol], a, b)) for a, b in pairs]
    return values.from_digits(digits, common)


def _shifted(symbol: str, value: Value, distance: Value) -> Value:
    own, places = type_of(value), values.as_integer(distance)
    if places < 0:
        raise RqmError("cannot shift by a negative amount")
    own = INT if own == values.BOOL else own
    if own != INT:
        places = min(places, own.size)
    elif symbol == "<<":
        limits.check(places, limits.INTEGER_BITS, "bits in an integer")
    if not isinstance(value, Bits):
        return values.from_number(_ON_INTEGERS[symbol](number_of(value), places), own)
    digits = measured.exact(value)
    moved = [False] * places + digits if symbol == "<<" else digits[places:] or digits[-1:]
    return values.from_digits(moved if own == INT else measured.resized(moved, own.size), own)


def _arithmetic(symbol: str, left: Value, right: Value, to: Type, remark: Remark) -> Value:
    if isinstance(left, Bits) or isinstance(right, Bits):
        return _on_measured(symbol, left, right, to)
    integers = "angle" not in (type_of(left).kind, type_of(right).kind)
    if symbol in ("/", "%") and integers and to.kind == "uint" and to.size >= _PROMOTED_BELOW:
        left, right = (_converted(each, to, remark) for each in (left, right))
    a, b = number_of(left), number_of(right)
    if symbol in ("/", "%") and not b:
        raise RqmError("division by zero")
    if symbol == "**":
        limits.check((abs(a).bit_length() - 1) * b, limits.INTEGER_BITS, "bits in an integer")
    exact = _ON_INTEGERS[symbol](a, b)
    result = values.from_number(exact, to)
    if integers and symbol == "/" and a % b:
        remark(f"integer division: {a}/{b} is {exact} in OpenQASM 3", 0)
    if integers and number_of(result) != exact:
        remark(f"the result does not fit in {to}, and wraps round to {number_of(result)}", to.size)
    return result


def _on_measured(symbol: str, left: Value, right: Value, to: Type) -> Value:
    """Arithmetic in which an operand depends on a measurement."""
    a, b = measured.exact(left), measured.exact(right)
    size = limits.INTEGER_BITS if to == INT else to.size
    if symbol in ("+", "-"):
        digits = measured.add(a, b, size, subtract=symbol == "-")
    elif symbol == "*":
        digits = measured.multiply(a, b, size)
    elif symbol in ("/", "%") and a[-1] is False and _is_power_of_two(right):
        places = number_of(right).bit_length() - 1
        digits = [*(a[places:] if symbol == "/" else a[:places]), False]
    else:
        raise values.unsupported(f"run-time classical arithmetic ('{symbol}' on measured bits)")
    return values.from_digits(digits if to == INT else measured.resized(digits, size), to)


def _is_power_of_two(value: Value) -> bool:
    return not isinstance(value, Bits) and (n := number_of(value)) > 0 and n.bit_count() == 1
