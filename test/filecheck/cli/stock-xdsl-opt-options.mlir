// RUN: xdsl-opt %s -p 'rqm-bind{names=a values=1},rqm-to-basis{basis=u,cx}' \
// RUN:   | filecheck %s --check-prefix=BASIS
// RUN: xdsl-opt %s -p 'rqm-trim{error=1e-3}' | filecheck %s --check-prefix=TRIM
// RUN: xdsl-opt %s -p 'rqm-route{device="line:3"}' | filecheck %s --check-prefix=ROUTE

// xDSL's own tool takes our options: an integer for a float, a list for a string, a float with no
// point, and a quoted string.

// BASIS: @f(%p{{ ?}}: !rqm.qubit, %q{{ ?}}: !rqm.qubit)
// BASIS-NEXT: [[P1:%.+]] = rqm.gate u(0.0, 1.0, 0.0) %p
// BASIS-NEXT: [[P2:%.+]], [[Q1:%.+]] = rqm.cx [[P1]], %q
// BASIS-NEXT: rqm.gate u(0.0, {{(0\.0001[0-9]*|9\.99[0-9]*e-05)}}, 0.0) [[P2]]

// The module has the error that was made: half the angle that was dropped.
// TRIM: builtin.module attributes {rqm.error_bound = {{(5\.0|4\.9)[0-9]*e-05}}
// TRIM: [[P1:%.+]] = rqm.gate rz(%a) %p
// TRIM-NEXT: [[P2:%.+]], [[Q1:%.+]] = rqm.cx [[P1]], %q
// TRIM-NEXT: func.return [[P2]], [[Q1]]

// ROUTE-NOT: rqm.error_bound
// ROUTE: @f({{.*}}%q2{{.*}} rqm.layout = [2 : i64,
// ROUTE-NEXT: [[Q0_1:%.+]], [[Q1_1:%.+]] = rqm.cx %q0, %q1
// ROUTE: [[SUM:%.+]] = arith.addf %a,
// ROUTE-NEXT: [[Q0_2:%.+]] = rqm.gate rz([[SUM]]) [[Q0_1]]
// ROUTE-NEXT: func.return [[Q0_2]], [[Q1_1]], %q2
func.func @f(%p: !rqm.qubit, %q: !rqm.qubit, %a: f64) -> (!rqm.qubit, !rqm.qubit) {
  %p1 = rqm.gate rz(%a) %p
  %p2, %q1 = rqm.cx %p1, %q
  %p3 = rqm.gate rz(0.0001) %p2
  func.return %p3, %q1 : !rqm.qubit, !rqm.qubit
}
