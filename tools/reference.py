"""Prints docs/reference.md from the docstrings of the ops and passes, and from the gate table."""

import dataclasses
import inspect
import re
from textwrap import indent

from rqm_dialect.driver.registry import GROUPS, PASSES, PIPELINES
from rqm_dialect.gates import GATES, UNITARY
from rqm_dialect.ops import RQM


def prose(documented):
    """The docstring, with its indented examples fenced."""
    text = inspect.cleandoc(documented.__doc__) + "\n"

    def fence(match):
        return f"\n\n```mlir\n{re.sub('(?m)^    ', '', match[1])}```\n"

    # An example that is all there is after the summary has lost its indent.
    text = re.sub(r"\A(.*\n\n)((?:.*%\w.*\n)+)\Z", lambda m: m[1] + indent(m[2], "    "), text)
    return re.sub(r"\n\n((?:    .*\n)+)", fence, text)


def constructor(op):
    """How Python makes the op."""
    parameters = inspect.signature(op).parameters.values()
    bare = inspect.Signature([each.replace(annotation=each.empty) for each in parameters])
    own = next(vars(base)["__init__"] for base in op.__mro__ if "__init__" in vars(base))
    return f"In Python: `{op.__name__}{bare}`. {inspect.cleandoc(own.__doc__ or '')}".strip()


def reference():
    purpose = (
        "This page describes each type, op, pass, pipeline, group and gate. For an introduction,\n"
        "see [the IR](ir.md). `make docs` writes it from the docstrings and the gate table."
    )
    lines = ["# Reference", "", purpose, ""]
    for title, entries in (("Types and attributes", RQM.attributes), ("Ops", RQM.operations)):
        lines += [f"## {title}", ""]
        for entry in entries:
            lines += [f"### `{entry.name}`", "", prose(entry)]
            lines += [constructor(entry), ""] if title == "Ops" else []
    plain = {name: factory for name, factory in PASSES.items() if name not in PIPELINES}
    for title, passes in (("Passes", plain), ("Named pipelines", PIPELINES), ("Groups", GROUPS)):
        lines += [f"## {title}", ""]
        for name, factory in passes.items():
            lines += [f"### `{name}`", "", prose(factory())]
            if options := [each for each in dataclasses.fields(factory()) if each.name != "passes"]:
                listed = ", ".join(f"`{option.name}={option.default!r}`" for option in options)
                lines += [f"Options and defaults: {listed}.", ""]
    lines += [
        "## Gates",
        "",
        "| gate | qubits | parameters | aliases |",
        "| --- | --- | --- | --- |",
    ]
    for name, row in GATES.items():
        if name == row.name:
            arity = "n | 2·4ⁿ" if name == UNITARY else f"{row.qubits} | {row.parameters}"
            lines.append(f"| `{name}` | {arity} | {' '.join(f'`{a}`' for a in row.aliases)} |")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    print(reference(), end="")
