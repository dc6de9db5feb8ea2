OPENQASM 3.0;
include "stdgates.inc";
gate pair_from a, b { cx a, b; cx a, b; }
gate pair_to a, b { }
