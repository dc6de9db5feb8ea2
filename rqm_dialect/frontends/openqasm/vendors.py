"""What the include files of Quantinuum and of Microsoft's QDK add to the standard gates."""

_NATIVE = """
gate U1q(theta, phi) a { r(theta, phi) a; }
gate Rz(theta) a { rz(theta) a; }
gate ZZ a, b { rzz(pi / 2) a, b; }
gate RZZ(theta) a, b { rzz(theta) a, b; }
gate Rxxyyzz(x, y, z) a, b { rxx(x) a, b; ryy(y) a, b; rzz(z) a, b; }
opaque Rxxyyzz_zphase(x, y, z, first, second) a, b;
"""
_DIRECTIVES = "opaque sleep(t) a;\n" + "".join(
    f"opaque {name}{count} {', '.join(f'q{i}' for i in range(count))};\n"
    for name in ("order", "group")
    for count in range(2, 21)
)
INCLUDES = {"hqslib1.inc": _NATIVE, "hqslib1_dev.inc": _NATIVE + _DIRECTIVES}

QDK_INTRINSICS = {
    "mresetz_checked": "the QDK's 'mresetz_checked' is not supported, since no measurement here "
    "reports a lost qubit; use 'measure' and 'reset'",
    "postselectz": "the QDK's 'postselectz' is not supported; measure, and select from the shots",
}
"""All that qdk.inc declares, with the error for a call of each."""
