// RUN: rqm-opt %s -p 'cse,dce,canonicalize' --check | filecheck %s

// CHECK-LABEL: @fuses
// CHECK-NEXT: [[A1:%.+]] = rqm.u1q <0.0, 0.0, 0.0, 1.0> %a
// CHECK-NEXT: rqm.gphase(3.141592653589793)
// CHECK-NEXT: func.return [[A1]]
func.func @fuses(%a: !rqm.qubit) -> !rqm.qubit {
  %0 = rqm.u1q <0.0, 1.0, 0.0, 0.0> %a
  %1 = rqm.u1q <0.0, 1.0, 0.0, 0.0> %0
  %2 = rqm.u1q <0.0, 0.0, 0.0, 1.0> %1
  func.return %2 : !rqm.qubit
}

// CHECK-LABEL: @equal_ops_all_count
// CHECK-NEXT: rqm.measure
// CHECK-NEXT: gphase(0.5)
func.func @equal_ops_all_count(%a: !rqm.qubit) -> !rqm.qubit {
  rqm.gphase(0.25)
  rqm.gphase(0.25)
  %0, %unused = rqm.measure %a
  func.return %0 : !rqm.qubit
}

// CHECK-LABEL: @verbatim
// CHECK-NEXT: rqm.box
// CHECK-NEXT: ^bb0([[Q:%[a-z0-9_]+]]
// CHECK-NEXT: [[Q1:%.+]] = rqm.u1q <0.0, 1.0, 0.0, 0.0> [[Q]]
// CHECK-NEXT: [[Q2:%.+]] = rqm.u1q <0.0, 1.0, 0.0, 0.0> [[Q1]]
// CHECK-NEXT: rqm.yield [[Q2]]
func.func @verbatim(%a: !rqm.qubit) -> !rqm.qubit {
  %r = rqm.box verbatim %a {
  ^bb0(%q: !rqm.qubit):
    %0 = rqm.u1q <0.0, 1.0, 0.0, 0.0> %q
    %1 = rqm.u1q <0.0, 1.0, 0.0, 0.0> %0
    rqm.yield %1
  }
  func.return %r : !rqm.qubit
}
