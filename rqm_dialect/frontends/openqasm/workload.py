"""What a statement will do, told without running it: above all, how much work it takes at least."""

from collections.abc import Container, Mapping

from rqm_dialect.errors import RqmError
from rqm_dialect.frontends.openqasm.library import Library
from rqm_dialect.frontends.openqasm.syntax import Node
from rqm_dialect.frontends.openqasm.values import Qubits


def length(indices: range) -> int:
    """`len`, for ranges past the machine's integers too."""
    return max(0, -((indices.start - indices.stop) // indices.step))


def least_work(node: Node, library: Library, subroutines: Mapping[str, int]) -> int:
    """Counts only what constants decide. `subroutines` gives the least work of each."""
    rebound = {part.children[1].text for part in _walk(node) if part.kind in ("for", "declaration")}
    rebound |= {part.children[0].text for part in _walk(node) if part.kind == "let"}
    if node.kind == "def":
        rebound |= {argument.children[1].text for argument in node.children[1].children}
    evaluator = library.evaluator

    def is_constant(expression: Node) -> bool:
        return not any(
            part.kind in ("call", "measure", "physical")
            or (part.kind == "name" and (part.text in rebound or _kind(part) != "const"))
            for part in _walk(expression)
        )

    def _kind(name: Node) -> str:
        try:
            return evaluator.variable(name.text).kind
        except RqmError:
            return ""

    def work(node: Node) -> int:
        match node.kind:
            case "block":
                total = 0
                for statement in node.children:
                    total += work(statement)
                    if may_jump(statement):
                        break
                return total
            case "for" if node.children[2].kind == "range" and is_constant(node.children[2]):
                body = node.children[3]
                return (
                    1
                    if may_jump(body)
                    else length(evaluator.span(node.children[2])) * (work(body) or 1)
                )
            case "if":
                return 1 + min(map(work, node.children[1:]))
            case "box" | "def" | "switch":
                return work(node.children[-1])
            case "apply" if node.children[0].text not in subroutines:
                gate = library.defined.get(node.children[0].text)
                registers = [
                    evaluator.evaluate(operand)
                    for operand in node.children[3].children
                    if operand.kind == "name" and is_constant(operand)
                ]
                copies = min((len(r.wires) for r in registers if isinstance(r, Qubits)), default=1)
                return copies * (gate.size if gate else 1)
            case "apply":
                return 1 + subroutines[node.children[0].text]
            case "assign" | "declaration" | "jump" if node.children[-1].kind == "call":
                return 1 + subroutines.get(node.children[-1].text, 0)
            case _:
                return int(bool(node))

    return work(node)


def may_jump(node: Node) -> bool:
    return any(part.kind == "jump" for part in _walk(node))


def _walk(node: Node) -> list[Node]:
    found = [node]
    for part in found:
        found += part.children
    return found


def count_returns(node: Node) -> int:
    return sum(part.kind == "jump" and part.text == "return" for part in _walk(node))


def has_effects(expression: Node, subroutines: Container[str]) -> bool:
    """Whether evaluating it adds operations to the program."""
    return any(
        part.kind == "measure" or (part.kind == "call" and part.text in subroutines)
        for part in _walk(expression)
    )


def is_endless(loop: Node) -> bool:
    """Whether nothing in the body of a `while` could leave it, or change any name."""
    acts = ("jump", "assign", "call")
    return not any(part.kind in acts for part in _walk(loop.children[1]))
