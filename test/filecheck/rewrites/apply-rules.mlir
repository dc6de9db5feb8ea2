// RUN: rqm-opt %s -p 'rqm-apply-rules{file="%s"}' --check 2>&1 | filecheck %s

// This file is its own file of rules.
// CHECK: rule 'phase' fired 3 times
func.func @phase_from(%a: !rqm.qubit, %theta: f64) -> !rqm.qubit {
  %0 = rqm.gate p(%theta) %a
  func.return %0 : !rqm.qubit
}
func.func @phase_to(%a: !rqm.qubit, %angle: f64) -> !rqm.qubit {
  %0 = rqm.gate rz(%angle) %a
  func.return %0 : !rqm.qubit
}

// Z is p(π), so the rule matches it, and the difference in phase is made good. H matches no rule.
// CHECK-LABEL: @circuit(
// CHECK-NEXT: [[A1:%.+]] = rqm.gate rz(3.141592653589793) %a
// CHECK-NEXT: [[A2:%.+]] = rqm.gate h [[A1]]
// CHECK-NEXT: rqm.gphase(1.5707963267948966)
// CHECK-NEXT: func.return [[A2]]
func.func @circuit(%a: !rqm.qubit) -> !rqm.qubit {
  %0 = rqm.gate z %a
  %1 = rqm.gate h %0
  func.return %1 : !rqm.qubit
}

// CHECK-LABEL: @another_axis_stays(
// CHECK-NEXT: [[A1:%.+]] = rqm.gate rx(0.5) %a
// CHECK-NEXT: func.return [[A1]]
func.func @another_axis_stays(%a: !rqm.qubit) -> !rqm.qubit {
  %0 = rqm.gate rx(0.5) %a
  func.return %0 : !rqm.qubit
}
