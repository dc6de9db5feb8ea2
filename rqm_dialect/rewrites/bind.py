from collections.abc import Mapping
from dataclasses import dataclass
from math import isfinite

from xdsl.dialects.builtin import ArrayAttr, f64
from xdsl.dialects.func import FuncOp
from xdsl.rewriter import InsertPoint, Rewriter

from rqm_dialect.errors import RqmError, unknown
from rqm_dialect.ir.arithmetic import AngleWriter, erase_unused
from rqm_dialect.ir.interface import Interface
from rqm_dialect.pass_manager.base import Pass
from rqm_dialect.pass_manager.context import PassContext
from rqm_dialect.pass_manager.patterns import sweep
from rqm_dialect.program import Program, inlining
from rqm_dialect.rewrites.resolve_gates import ResolveGate


@dataclass(frozen=True)
class BindPass(Pass):
    """Turns parameters into constants: `rqm-bind{names=theta,phi values=0.5,1.25}`.

    The bound f64 arguments leave their function, and the other parameters stay symbolic.
    A private function that is called keeps its own.
    A name that no function has is an error.

        %1 = rqm.gate rz(%theta) %0   ->   %1 = rqm.gate rz(0.5) %0
    """

    name = "rqm-bind"

    names: tuple[str, ...] = ()
    values: tuple[float, ...] = ()

    def run(self, program: Program, context: PassContext) -> Program:
        op = program.take_module()
        if len(self.names) != len(self.values) or not all(map(isfinite, self.values)):
            raise RqmError(f"{self.name} needs one finite value for each name")
        functions = [f for f in op.ops if isinstance(f, FuncOp) and not f.is_declaration]
        definitions = {
            name
            for name in inlining.called(op)
            if inlining.is_private(inlining.functions(op)[name])
        }
        functions = [f for f in functions if f.sym_name.data not in definitions]
        known = {name for function in functions for name in Interface.of(function).parameters}
        for name in self.names:
            if name not in known:
                raise RqmError(unknown("parameter", name, sorted(known)))
        if not definitions.issuperset(map(inlining.callee_of, inlining.calls_in(op))):
            raise RqmError(f"{self.name} changes signatures, so func.call must be inlined first")
        for function in functions:
            _bind(function, dict(zip(self.names, self.values)))
        return Program(op)


def _bind(function: FuncOp, values: Mapping[str, float]) -> None:
    interface, block = Interface.of(function), function.body.blocks[0]
    angles = AngleWriter(lambda op: Rewriter.insert_op(op, InsertPoint.at_start(block)))
    arguments = [argument for argument in block.args if argument.type == f64]
    for name, argument in zip(interface.parameters, arguments):
        if name in values:
            if function.arg_attrs is not None:
                kept = (a for i, a in enumerate(function.arg_attrs) if i != argument.index)
                function.properties["arg_attrs"] = ArrayAttr(kept)
            argument.replace_all_uses_with(angles.value(float(values[name])))
            block.erase_arg(argument)
    function.update_function_type()
    if function.attributes.pop("rqm.parameters", None) is not None:
        interface.parameters = [name for name in interface.parameters if name not in values]
        function.attributes.update(interface.attributes())
    sweep(function, ResolveGate())
    erase_unused(angles.known.values(), Rewriter.erase_op)
