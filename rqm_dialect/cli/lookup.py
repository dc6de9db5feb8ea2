"""Finds the passes and dialects that a command names, loading as little as it can."""

from collections.abc import Callable, Iterable, Mapping

from xdsl.context import Context
from xdsl.ir import Dialect

from rqm_dialect.driver.registry import PASSES, PassFactory, UnknownPass, parse_pipeline
from rqm_dialect.errors import RqmError
from rqm_dialect.pass_manager.base import Pass


def load_plugins(paths: Iterable[str], context: Context) -> dict[str, PassFactory]:
    """The passes that these Python files define. Their dialects are registered."""
    passes: dict[str, PassFactory] = {}
    for path in dict.fromkeys(paths):
        from rqm_dialect.driver import plugins

        plugin = plugins.load(path)
        if repeated := sorted(passes.keys() & plugin.passes.keys()):
            raise RqmError(f"{path}: there is already a pass named '{repeated[0]}'")
        passes |= plugin.passes
        _register({each.name: lambda each=each: each for each in plugin.dialects}, context)
    return passes


def pipeline(text: str, plugged_in: dict[str, PassFactory], context: Context) -> list[Pass]:
    """Parse a pipeline.

    Its passes are sought among ours and the plug-ins', then among xDSL's, and last among those of
    other installed packages. Each step takes longer than the one before.
    """
    near = plugged_in | PASSES
    try:
        return parse_pipeline(text, near)
    except UnknownPass:
        from xdsl.transforms import get_all_passes
    try:
        return parse_pipeline(text, get_all_passes() | near)
    except UnknownPass:
        from xdsl.universe import Universe
    installed = Universe.get_multiverse()
    _register(installed.all_dialects, context)
    return parse_pipeline(text, installed.all_passes | near)


def register_dialects(context: Context) -> None:
    """Register our dialect and xDSL's, which only MLIR input and other people's passes need."""
    from rqm_dialect.frontends.mlir import dialects

    _register(dialects(), context)


def _register(factories: Mapping[str, Callable[[], Dialect]], context: Context) -> None:
    known = set(context.registered_dialect_names)
    for name, factory in factories.items():
        if name not in known:
            context.register_dialect(name, factory)
