"""Other people's passes: loading them from a file, and listing them."""

import inspect
import os
import sys
from functools import cache
from types import ModuleType
from typing import NamedTuple

from xdsl.ir import Dialect
from xdsl.passes import ModulePass

from rqm_dialect.driver.registry import GROUPS, PASSES, PassFactory
from rqm_dialect.errors import Location, RqmError
from rqm_dialect.pass_manager.foreign import traceback_of


class Plugin(NamedTuple):
    passes: dict[str, PassFactory]
    dialects: list[Dialect]


def load(path: str) -> Plugin:
    """Run a plug-in file, and return the passes that it defines and the dialects that it holds."""
    module = _run(path, os.path.realpath(path))
    passes: dict[str, PassFactory] = {}
    classes = (each for each in vars(module).values() if isinstance(each, type))
    for each in dict.fromkeys(c for c in classes if c.__module__ == module.__name__):
        if not issubclass(each, ModulePass):
            continue
        name = vars(each).get("name")
        if each.__subclasses__() and name is None:
            continue  # It is only a base of other passes.
        if not isinstance(name, str):
            raise RqmError(f'{path}: the pass {each.__name__} needs a line such as name = "mine"')
        if inspect.isabstract(each):
            raise RqmError(f"{path}: the pass '{name}' needs a method apply(self, ctx, op)")
        if name in PASSES or name in GROUPS or name in passes:
            raise RqmError(f"{path}: there is already a pass named '{name}'")
        passes[name] = lambda each=each: each
    if not passes:
        raise RqmError(f"{path} defines no pass: expected a subclass of xdsl.passes.ModulePass")
    return Plugin(passes, [each for each in vars(module).values() if isinstance(each, Dialect)])


@cache
def _run(path: str, real_path: str) -> ModuleType:
    """Execute a plug-in file, once in a process. It can import the files beside it."""
    try:
        with open(path, "rb") as stream:
            text = stream.read()
    except (OSError, ValueError) as error:
        cause = error.strerror if isinstance(error, OSError) else error
        raise RqmError(f"cannot read the plug-in {path!r}: {cause}") from None
    module = ModuleType(f"_rqm_plugin_{len(sys.modules)}")
    module.__file__ = real_path
    sys.modules[module.__name__] = module
    sys.path.append(os.path.dirname(real_path))
    try:
        exec(compile(text, path, "exec"), vars(module))
    except SyntaxError as error:
        line = error.text and error.text.rstrip("\n")
        place = Location(error.filename or path, error.lineno or 1, error.offset or 1, line)
        raise RqmError(error.msg, place) from None
    except (Exception, SystemExit) as error:
        raise RqmError(f"the plug-in {path!r} failed to load\n{traceback_of(error)}") from None
    return module


def installed() -> dict[str, PassFactory]:
    """The passes that other packages offer through the entry point `xdsl.universe`."""
    from xdsl.transforms import get_all_passes
    from xdsl.universe import Universe

    known = get_all_passes().keys() | PASSES.keys()
    return {k: v for k, v in Universe.get_multiverse().all_passes.items() if k not in known}


def summary(factory: PassFactory) -> str:
    """The first line of a pass's docstring."""
    try:
        found = factory()
    except Exception as error:  # Another package's import may fail in any way.
        return f"(cannot be loaded: {str(error).partition(chr(10))[0]})"
    text = (found.__doc__ or "").strip().partition("\n")[0]
    # `dataclass` makes up a docstring from the signature.
    return "" if text.startswith(f"{found.__name__}(") else text
