from dataclasses import dataclass
from functools import cached_property

from rqm_dialect.errors import RqmError
from rqm_dialect.pass_manager.base import Pass
from rqm_dialect.pass_manager.context import PassContext
from rqm_dialect.pass_manager.patterns import swept
from rqm_dialect.program import Program
from rqm_dialect.rules.files import load_rules
from rqm_dialect.rules.rule import Rule


@dataclass(frozen=True)
class ApplyRulesPass(Pass):
    """Applies the rewrite rules of a file: `rqm-apply-rules{file="rules.qasm"}`.

    A rule is a pair of OpenQASM gates or MLIR functions, named `NAME_from` and `NAME_to`. The two
    are compared by matrix when the file loads. A difference in global phase is made good, and any
    other is an error. The pass makes one sweep, tries the rules in order at each gate, and never
    matches a gate that it has made. `rqm-opt` reports how often each rule fired.

        gate flip_from a, b { h b; cx a, b; h b; }
        gate flip_to a, b { cz a, b; }
    """

    name = "rqm-apply-rules"

    file: str = ""

    @cached_property
    def rules(self) -> list[Rule]:
        if not self.file:
            raise RqmError(f'{self.name} needs its rules: {self.name}{{file="rules.qasm"}}')
        return load_rules(self.file)

    def run(self, program: Program, context: PassContext) -> Program:
        for rule in self.rules:
            rule.fired = 0
            rule.made.clear()
        result = swept(program, *self.rules)
        context.log.count_rules({rule.name: rule.fired for rule in self.rules})
        return result
