"""Estimates how many operations a loop or a call expands to, so that a runaway is refused early.

This is interval analysis. A loop's range is cut into parts, and each part counts with the least
work that the body does for any value in it. So the count is a lower bound. Finer parts tighten it,
until it shows that the limit is exceeded or the analysis runs out of its own budget.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import NamedTuple

from rqm_dialect.algebra import logic
from rqm_dialect.errors import RqmError
from rqm_dialect.frontends.openqasm import operators, values
from rqm_dialect.frontends.openqasm.definitions import Definition
from rqm_dialect.frontends.openqasm.expressions import Evaluator
from rqm_dialect.frontends.openqasm.syntax import ABSENT, Node
from rqm_dialect.frontends.openqasm.values import INT, Qubits, Type, Word
from rqm_dialect.program.inlining import length
from rqm_dialect.support import limits

_SAMPLES = 4
"""The number of parts in the first, rough estimate, which takes each part's middle value."""
_PARTS = (8, 32, 128, 1024)
"""The numbers of parts that are tried in turn for the lower bound."""
_BUDGET = 40_000
"""How many statements one estimate may visit."""


class _Interval(NamedTuple):
    low: int
    high: int
    type: Type = INT


_Scope = dict[str, _Interval | None]
"""The interval of each variable that the counted code binds or changes. None is any value."""


class _OutOfBudget(Exception):
    pass


class Workload:
    def __init__(
        self,
        evaluator: Evaluator,
        defined: Mapping[str, Definition],
        subroutines: Mapping[str, Node],
    ) -> None:
        self._evaluator, self._defined = evaluator, defined
        self._subroutines = subroutines
        self._exits: dict[Node, frozenset[str]] = {}
        self._assigned: dict[Node, list[str]] = {}
        self._calls: dict[object, int] = {}
        self._read: set[str] = set()
        self._parts, self._guessing, self._budget = _SAMPLES, True, _BUDGET
        self._in_subroutine = False

    def least(self, node: Node, room: int, unknown: tuple[str, ...] = ()) -> int:
        """A lower bound on the operations of a statement or a call.

        It is 0 if a rough estimate is under half of `room`. The names in `unknown` may have any
        value.
        """
        best = 0
        self._parts, self._guessing, self._budget = _SAMPLES, True, _BUDGET
        with suppress(_OutOfBudget):
            if self._count(node, unknown) <= room // 2:
                return 0
        self._guessing, self._budget = False, _BUDGET
        with suppress(_OutOfBudget):
            for self._parts in (1, *_PARTS):
                if (best := self._count(node, unknown)) > room:
                    break
        return best

    def _count(self, node: Node, unknown: tuple[str, ...]) -> int:
        self._calls.clear()
        self._in_subroutine = False
        changed = self._changed_in(node)
        scope: _Scope = dict.fromkeys((*unknown, *changed))
        if node.kind == "while":
            now = {name: self._interval(Node("name", 0, name), {}) for name in changed}
            return self._counted(node, now, scope)
        return self._work(node, scope)

    def _changed_in(self, node: Node) -> list[str]:
        if node not in self._assigned:
            found = (part.children[0].root for part in node.walk() if part.kind == "assign")
            self._assigned[node] = [name.text for name in found]
        return self._assigned[node]

    def exits(self, node: Node) -> frozenset[str]:
        """Which of `break`, `continue` and `return` may lead out of a statement."""
        if node not in self._exits:
            found = frozenset[str]().union(*map(self.exits, node.children))
            found |= {node.text} if node.kind == "jump" else set[str]()
            self._exits[node] = found & {"return"} if node.kind in ("for", "while") else found
        return self._exits[node]

    def _work(self, node: Node, scope: _Scope) -> int:
        self._budget -= 1
        if self._budget < 0:
            raise _OutOfBudget
        match node.kind:
            case "block":
                return self._block(node, dict(scope))
            case "for":
                return self._loop(node, scope)
            case "while":
                return self._counted(node, {}, scope)
            case "if":
                test, *branches = node.children
                if (truth := self._interval(test, scope)) and truth.low == truth.high:
                    branches = [branches[not truth.low]]
                return 1 + min(self._work(branch, scope) for branch in branches)
            case "box" | "annotated":
                return self._work(node.children[-1], scope)
            case "apply" if node.children[0].text in self._subroutines:
                arguments = [*node.children[2].children, *node.children[3].children]
                return self._call(node.children[0].text, arguments, scope)
            case "apply":
                gate = self._defined.get(node.children[0].text)
                return self._copies(node, scope) * (gate.size if gate else 1)
            case "call" if node.text in self._subroutines:
                return self._call(node.text, list(node.children), scope)
            case "assign" | "declaration" | "jump" if node.children[-1].kind == "call":
                return max(self._work(node.children[-1], scope), 1)
            case _:
                return int(bool(node))

    def _block(self, block: Node, scope: _Scope) -> int:
        total = 0
        starts: _Scope = {}
        for statement in block.children:
            if statement.kind == "while":
                total += self._counted(statement, starts, scope)
            else:
                total += self._work(statement, scope)
            if self.exits(statement):
                break
            starts |= dict.fromkeys(self._changed_in(statement))
            while statement.kind == "annotated":
                statement = statement.children[0]
            if statement.kind == "declaration":
                declared, name, first = statement.children
                value = self._interval(first, scope)
                starts[name.text] = self._bound(name, declared, value, ABSENT)
                scope[name.text] = self._bound(name, declared, value, block)
            elif statement.kind == "let":
                scope[statement.children[0].text] = None
        return total

    def _counted(self, loop: Node, starts: _Scope, scope: _Scope) -> int:
        """The work of a `while` loop that counts, such as `while (i < n) { ...; i += 1; }`.

        `starts` may have the interval of `i` before the loop. Any other `while` loop counts as 1.
        """
        test, body = loop.children
        change = body.children[-1] if body.children else ABSENT
        sign = {"+=": 1, "-=": -1}.get(change.text, 0) if change.kind == "assign" else 0
        comparisons = ("<", "<=") if sign > 0 else (">", ">=")
        if not sign or self.exits(body) or test.text not in comparisons:
            return 1
        counter, end = test.children
        name, target = counter.text, change.children[0]
        if (counter.kind, target.kind, target.text) != ("name", "name", name):
            return 1
        rest = Node("block", body.start, "", body.children[:-1])
        local = [part.children[1].text for part in rest.walk() if part.kind == "declaration"]
        if name in local:
            return 1
        inner = scope | dict.fromkeys(local)
        first, last = starts.get(name), self._interval(end, scope)
        step = self._interval(change.children[1], inner)
        if not (first and last and step) or step.low <= 0 or self._changed_in(body).count(name) > 1:
            return 1
        shift = 0 if "=" in test.text else -sign
        last = _Interval(last.low + shift, last.high + shift)
        certain = _certain(first, step if sign > 0 else _Interval(-step.high, -step.low), last)

        def work(part: _Interval | None) -> int:
            value = part and _within(part.low, part.high, first.type)
            return 1 + self._work(rest, scope | {name: value})

        return self._total(name, certain, work)

    def _bound(
        self, name: Node, declared: Node, value: _Interval | None, body: Node
    ) -> _Interval | None:
        """The interval of a new integer variable throughout a body, or None if it may change."""
        size, is_integer = declared.children[0], declared.text in ("int", "uint")
        if value is None or not is_integer or name.text in self._changed_in(body):
            return None
        if size and not (size.kind == "number" and size.text.isdigit() and len(size.text) < 4):
            return None
        return _within(value.low, value.high, Type(declared.text, int(size.text) if size else None))

    def _loop(self, node: Node, scope: _Scope) -> int:
        declared, name, over, body = node.children
        if self.exits(body) - {"continue"} or over.kind not in ("range", "set"):
            return 1

        def work(part: _Interval | None) -> int:
            value = self._bound(name, declared, part, body)
            return self._work(body, scope | {name.text: value}) or 1

        if over.kind == "set":
            return len(over.children) * work(None)
        first, step, last = (self._interval(part, scope) for part in over.children)
        step = step if over.children[1] else _Interval(1, 1)
        return self._total(name.text, _certain(first, step, last), work)

    def _total(
        self, name: str, certain: tuple[range, bool] | None, work: Callable[[_Interval | None], int]
    ) -> int:
        """The work of all the rounds of a loop, given a function for the work of one round."""
        if certain is None:
            return 1
        indices, is_exact = certain
        count, outer = length(indices), self._read
        self._read = set()
        total = count * work(_ends(indices) if is_exact else None)
        depends, self._read = name in self._read, outer | self._read
        if not (depends and is_exact) or self._parts == 1:
            return total
        return sum(length(part) * work(_ends(taken)) for part, taken in self._cut(indices, count))

    def _cut(self, indices: range, count: int) -> Iterator[tuple[range, range]]:
        """Yield each part of a range, with the values at which its work is evaluated."""
        parts = min(self._parts, count)
        for place in range(parts):
            part = indices[count * place // parts : count * (place + 1) // parts]
            yield part, part[length(part) // 2 :][:1] if self._guessing else part

    def _call(self, name: str, arguments: list[Node], scope: _Scope) -> int:
        _, formals, _, body = self._subroutines[name].children
        inner: _Scope = dict.fromkeys(self._changed_in(body))
        for formal, argument in zip(formals.children, arguments):
            declared, variable = formal.children
            value = self._interval(argument, scope)
            inner[variable.text] = self._bound(variable, declared, value, body)
        key = (name, *inner.values())
        if key not in self._calls:
            self._calls[key] = 1
            outer, self._in_subroutine = self._in_subroutine, True
            self._calls[key] = 1 + self._work(body, inner)
            self._in_subroutine = outer
        return self._calls[key]

    def _outer_value(self, name: str) -> values.Value:
        """The value of a name from outside the code being counted, if it cannot change."""
        evaluator = self._evaluator
        variable = evaluator.scopes[0].get(name) if self._in_subroutine else evaluator.find(name)
        return variable.value if variable and not (self._in_subroutine and variable.type) else None

    def _copies(self, call: Node, scope: _Scope) -> int:
        names = (o.text for o in call.children[3].children if o.kind == "name")
        registers = [self._outer_value(name) for name in names if name not in scope]
        return max((len(r.wires) for r in registers if isinstance(r, Qubits)), default=1)

    def _interval(self, node: Node, scope: _Scope) -> _Interval | None:
        if node.kind == "name":
            self._read.add(node.text)
            if node.text in scope:
                return scope[node.text]
            value = self._outer_value(node.text)
            if isinstance(value, Word) and value.type.kind in ("int", "uint"):
                return _Interval(value.number, value.number, value.type)
            return _Interval(value, value) if type(value) is int else None
        if node.kind == "number":
            value = self._evaluator.evaluate(node)
            return _Interval(value, value) if type(value) is int else None
        if node.kind not in ("chain", "unary"):
            return None
        result, *rest = (self._interval(child, scope) for child in node.children)
        if node.kind == "unary":
            return _combined(node.text, result and result._replace(low=0, high=0), result)
        for symbol, operand in zip(node.text.split(), rest):
            result = _combined(symbol, result, operand)
        return result


def _ends(indices: range) -> _Interval:
    return _Interval(min(indices[0], indices[-1]), max(indices[0], indices[-1]))


def _certain(
    first: _Interval | None, step: _Interval | None, last: _Interval | None
) -> tuple[range, bool] | None:
    """A range with at most as many rounds as a loop with these bounds, or None.

    The flag says whether the loop's variable is sure to take every value of that range.
    """
    if first is None or last is None or step is None or step.low * step.high <= 0:
        return None
    if step.low > 0:
        indices = range(first.high, last.low + 1, step.high)
    else:
        indices = range(first.low, last.high - 1, step.low)
    is_exact = step.low == step.high and (abs(step.low) == 1 or first.low == first.high)
    return (indices, is_exact) if indices else None


def _within(low: int, high: int, own: Type) -> _Interval | None:
    """The interval, or None if some of it would overflow the type."""
    fits = own.size and all(values.as_integer(values.from_number(n, own)) == n for n in (low, high))
    return _Interval(low, high, own) if fits else None


def _compared(symbol: str, left: _Interval, right: _Interval) -> _Interval | None:
    if min(left.low, right.low) < 0 and INT not in (left.type, right.type):
        return None
    low, high = left.low - right.high, left.high - right.low
    test = logic.COMPARISONS[operators.PREDICATES[symbol]]
    outcomes = [int(test(difference, 0)) for difference in (low, high, min(max(0, low), high))]
    return _Interval(min(outcomes), max(outcomes))


def _combined(symbol: str, left: _Interval | None, right: _Interval | None) -> _Interval | None:
    """Apply an operator to two intervals.

    The operators here are monotonic in each operand, so their extremes are at the corners.
    """
    if left is None or right is None:
        return None
    if symbol in operators.PREDICATES:
        return _compared(symbol, left, right)
    if symbol not in ("+", "-", "*"):
        least = {"/": (0, 1), "<<": (0, 0), ">>": (0, 0), "**": (1, 0)}.get(symbol)
        if symbol == "%" and right.low == right.high > 0 and left.low >= 0:
            if left.low // right.low != left.high // right.low:
                own = operators.result_type(symbol, left.type, right.type)
                return _Interval(0, right.low - 1, own)
            least = (0, 1)
        if least is None or left.low < least[0] or right.low < least[1]:
            return None
    try:
        corners = [
            values.as_integer(operators.binary(symbol, a, b, lambda _message, _width: None))
            for a in left[:2]
            for b in right[:2]
        ]
        low, high = min(corners), max(corners)
        limits.check(max(-low, high).bit_length(), limits.INTEGER_BITS, "bits in an integer")
        return _within(low, high, operators.result_type(symbol, left.type, right.type))
    except RqmError:
        return None
