"""The bases of the passes that approximate, and so add to the error bound of a compile."""

from abc import abstractmethod
from dataclasses import dataclass

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.passes import ModulePass

from rqm_dialect.driver.options import check_error
from rqm_dialect.errors import RqmError
from rqm_dialect.program import Program


class CannotApproximate(RqmError):
    """No approximation is within the error."""


@dataclass(frozen=True)
class ApproximatingPass(ModulePass):
    """A pass on ops that may make an error, and finds out how much as it goes."""

    @abstractmethod
    def approximate(self, module: ModuleOp) -> float:
        """Run the pass, and return a bound on its error in operator norm."""

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        self.approximate(op)


@dataclass(frozen=True)
class SpendingPass(ModulePass):
    """A pass that shares a budget, `error` in operator norm, among the gates of a whole program.

    A gate in a loop counts as often as it runs.
    """

    error: float = 1e-6

    def spend(self, program: Program, witness: bool) -> tuple[float, Program | None]:
        """Run the pass, and return a bound on the error that it made.

        With `witness`, it also returns a *witness*: a program that equals the input exactly, and
        differs from the result in single-qubit gates only. The check adds up the distances between
        those gates, and so can confirm the bound at any width.
        """
        try:
            check_error(self.error)
        except RqmError as error:
            raise RqmError(f"{self.name}: {error.message}") from None
        before = program.copy() if witness else None
        return self.rewrite(program, before), before

    @abstractmethod
    def rewrite(self, program: Program, witness: Program | None) -> float:
        """`witness` is a copy of the program, which may be rewritten exactly."""

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        self.spend(Program(op), witness=False)
