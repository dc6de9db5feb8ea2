"""Declarations of variables, and assignments to them."""

from abc import abstractmethod

from rqm_dialect.errors import RqmError
from rqm_dialect.frontends.openqasm import casts, values
from rqm_dialect.frontends.openqasm.quantum import QuantumStatements
from rqm_dialect.frontends.openqasm.registers import Variable
from rqm_dialect.frontends.openqasm.syntax import Node
from rqm_dialect.frontends.openqasm.values import Bits, Qubits, Time, Type, Value, Word, unsupported
from rqm_dialect.ir.durations import STRETCH


class ClassicalStatements(QuantumStatements):
    nesting: int = 0
    """How many run-time branches and loops are around the current statement."""

    @abstractmethod
    def result_bits(self, name: str, size: int) -> Bits | None:
        """The caller's destination bits, if this variable is what the running subroutine returns.

        The subroutine then measures straight into them, and no copy is needed.
        """

    @abstractmethod
    def returns_bits(self, call: Node) -> bool:
        """Whether this is a call of a subroutine whose result is of type `bit`."""

    def new_variable(self, name: Node, own: Type, value: Value) -> Variable:
        variable = Variable(None, own, name.text, self.nesting)
        self._write(variable, value, name)
        return variable

    def _write(self, variable: Variable, value: Value, at: Node) -> None:
        self.registers.write(variable, value)
        if isinstance(value, Bits):
            self.count_operations(len(value.digits))
            self.registers.spill(variable, self.source.place(at.start))

    def _do_declaration(self, node: Node) -> None:
        declared, name, first = node.children
        own = self.type(declared)
        if own.kind == "qubit" or node.text == "input":
            if len(self.scopes) > 1 or first or (own.kind == "qubit" and node.text):
                raise RqmError("qubits and inputs are declared at the top level, without a value")
            self.declare(name, Variable(self._global(name.text, own)))
        elif own.kind == "stretch":
            stretch = Time({STRETCH + self.registers.unique(name.text): 1.0})
            length = self.converted(first, Type("duration")) if first else stretch
            self.declare(name, Variable(length))
        elif node.text == "const":
            if not first:
                raise RqmError("a constant needs a value")
            if isinstance(value := self.converted(first, own), Bits):
                raise RqmError("a constant cannot depend on measured bits")
            self.declare(name, Variable(value))
        elif node.text == "output" and own.kind != "bit":
            raise unsupported(f"outputs of type {own.kind}")
        elif own.kind == "bit" or (
            own.kind == "bool" and (first.kind == "measure" or self.returns_bits(first))
        ):
            self._declare_bits(node, own)
        else:
            value = self.converted(first, own) if first else casts.zero(own)
            self.declare(name, variable := self.new_variable(name, own, value))
            if variable.digits and len(self.scopes) == 1:
                self.registers.outputs.append(variable)

    def _global(self, name: str, own: Type) -> Value:
        """Declare qubits or an input, and return the value that the name stands for."""
        if own.kind == "qubit":
            wires = self.registers.qubits(name, 1 if own.width is None else own.width)
            return Qubits(wires, own.width is None)
        if own.kind not in ("float", "angle"):
            raise unsupported(f"inputs of type {own.kind}")
        parameter = self.program.parameter(name)
        if own.kind == "angle":
            parameter = values.AngleInput(parameter.terms)
            parameter.width = own.size
        return parameter

    def _declare_bits(self, node: Node, own: Type) -> None:
        name, first = node.children[1:]
        bits = self.result_bits(name.text, own.size)
        if bits is None:
            bits = values.register(self.registers.bits(name.text, own.size))
        if own.kind == "bool":
            bits = Bits(bits.digits, own)
        if first:
            self._assign_bits(bits, first, node)
        elif len(self.scopes) > 1:
            location = self.source.place(node.start)
            self.registers.assign(bits.indices or (), [False] * own.size, location)
        self._declare_register(name, bits)

    def _declare_register(self, name: Node, bits: Bits) -> None:
        variable = Variable(bits)
        variable.is_register = True
        self.declare(name, variable)

    def _do_let(self, node: Node) -> None:
        name, target = node.children
        value = self.reference(target)
        if isinstance(value, Qubits):
            self.declare(name, Variable(value))
            return
        parts = target.children if target.kind == "chain" and "++" in target.text else [target]
        if not isinstance(value, Bits) or not all(
            part.root.kind == "name" and self.variable(part.root.text).is_register for part in parts
        ):
            raise RqmError("an alias names qubits or bits")
        indices = value.indices or ()
        if len(set(indices)) != len(indices):
            raise RqmError("a register cannot hold the same bit twice")
        self._declare_register(name, Bits(indices, value.type))

    def _do_evaluate(self, node: Node) -> None:
        self.evaluate(node.children[0])

    def _do_assign(self, node: Node) -> None:
        target, source = node.children
        if node.text != "=":
            source = Node("chain", node.start, node.text[:-1], [target, source])
        root = target.root
        if source.kind == "measure":
            self.qubits(source.children[0])
        variable = self.find(root.text)
        if variable is None:
            self.evaluate(root)
        if variable is None or not (variable.is_register or variable.type):
            raise self.source.error(f"cannot assign to '{root.text}'", root.start)
        if variable.type is None:
            if isinstance(bits := self.reference(target), Bits):
                self._assign_bits(bits, source, node)
            elif source.kind == "measure":
                self.measure(source.children[0], values.register(()), node)
            return
        if variable.nesting != self.nesting:
            raise unsupported(
                f"run-time classical variables of type {variable.type.kind} "
                f"('{root.text}' would depend on a measurement)"
            )
        if target is root:
            self._write(variable, self.converted(source, variable.type), node)
            return
        places = self._places(target, variable.type)
        part = self.converted(source, Type("bit", len(places)))
        digits = values.digits_of(self.evaluate(root), variable.type.size)
        for place, digit in zip(places, values.digits_of(part, len(places))):
            digits[place] = digit
        self._write(variable, values.from_digits(digits, variable.type), node)

    def _places(self, target: Node, own: Type) -> list[int]:
        """The positions of the digits that an indexed target, such as `x[1:3]`, selects."""
        if target.kind != "index":
            return list(range(own.size))
        base, selection = target.children
        outer = self._places(base, own)
        indexed = Type("bit", len(outer)) if base.kind == "index" else own
        return [outer[position] for position in self.positions(selection, indexed)]

    def _assign_bits(self, bits: Bits, source: Node, at: Node) -> None:
        if source.kind == "measure":
            self.measure(source.children[0], bits, at)
            return
        value = self.effect(source, bits) if self.returns_bits(source) else self.evaluate(source)
        if isinstance(value, Bits) and value.digits is bits.digits:
            return
        self.count_operations(size := len(bits.digits))
        if self.lenient and isinstance(value, int | Word | Bits):
            # Quantinuum's machines drop the high bits, or pad them.
            value = values.from_digits(values.digits_of(value, size), bits.type)
        digits = values.digits_of(casts.convert(value, bits.type), size)
        self.registers.assign(bits.indices or (), digits, self.source.place(at.start))
