"""A device, from whatever describes one. No SDK is imported unless its own object is given."""

import json
import os
import re
from collections.abc import Mapping, Sequence
from typing import Any, cast

from rqm_dialect.device import shapes
from rqm_dialect.device.description import Device
from rqm_dialect.errors import RqmError
from rqm_dialect.support.json_text import parse_json
from rqm_dialect.support.source import Source, decode

__all__ = ["Device", "as_device"]

_JSON_OBJECT = re.compile(r'\s*\{\s*["}]')


def as_device(source: Any, basis: str | Sequence[str] | None = None) -> Device:
    """The `Device` for anything that `optimize` takes as one.

    That is a Qiskit backend, `Target` or `CouplingMap`; a Braket device or its capabilities; a
    named shape such as `grid:3x4`; or the path, the text or the content of a JSON file. A `basis`
    gives the gates of a device that names none.
    """
    device = _read(source)
    return device if basis is None else device.with_gates(basis)


def _read(source: Any) -> Device:
    if isinstance(source, Device):
        return source
    if isinstance(source, str) and shapes.is_shape(source):
        return shapes.named(source)
    if isinstance(source, str) and _JSON_OBJECT.match(source):
        return _from_json(Source(source, "<device>"), "the device")
    if isinstance(source, bytes) and _JSON_OBJECT.match(text := decode(source, "<device>")):
        return _read(text)
    if isinstance(source, str | os.PathLike):
        return _from_file(os.fsdecode(cast("str", source)))
    packages = {str(base.__module__).partition(".")[0] for base in type(source).__mro__}
    if "qiskit" in packages:
        from rqm_dialect.device import qiskit

        if (device := qiskit.read(source)) is not None:
            return device
    if isinstance(source, Mapping):
        return _from_fields(cast("Mapping[str, Any]", source))
    capabilities = getattr(source, "properties", source) if "braket" in packages else None
    if hasattr(capabilities, "paradigm"):
        return _from_fields(json.loads(cast("Any", capabilities).json()))
    raise RqmError(
        f"cannot read a {type(source).__name__} as a device: expected a Device, a Qiskit backend "
        f"or Target, a Braket device, a JSON file, or one of {shapes.FORMS}"
    )


def _from_fields(fields: Mapping[str, Any]) -> Device:
    if "paradigm" in fields:
        from rqm_dialect.device import braket

        return braket.read(fields)
    return Device.from_dict(fields)


def _from_file(path: str) -> Device:
    try:
        source = Source.from_path(path)
    except RqmError as error:
        hint = "" if path.endswith(".json") else f"; a device is a JSON file, or {shapes.FORMS}"
        raise RqmError(error.message.replace("read", "read the device", 1) + hint) from None
    return _from_json(source, f"the device {path!r}")


def _from_json(source: Source, what: str) -> Device:
    fields = parse_json(source)
    try:
        if not isinstance(fields, dict):
            raise RqmError("a device is a JSON object")
        return _from_fields(cast("dict[str, Any]", fields))
    except RqmError as error:
        raise RqmError(f"in {what}: {error.message}") from None
