// A ripple-carry adder of two 3-bit numbers (Cuccaro et al., 2004), on the inputs 5 and 6.
OPENQASM 2.0;
include "qelib1.inc";

gate carry c, b, a { cx a, b; cx a, c; ccx c, b, a; }
gate sum c, b, a { ccx c, b, a; cx a, c; cx c, b; }

qreg carry_in[1];
qreg a[3];
qreg b[3];
qreg carry_out[1];
creg total[4];

x a[0]; x a[2];
x b[1]; x b[2];

carry carry_in[0], b[0], a[0];
carry a[0], b[1], a[1];
carry a[1], b[2], a[2];
cx a[2], carry_out[0];
sum a[1], b[2], a[2];
sum a[0], b[1], a[1];
sum carry_in[0], b[0], a[0];

measure b[0] -> total[0];
measure b[1] -> total[1];
measure b[2] -> total[2];
measure carry_out[0] -> total[3];
