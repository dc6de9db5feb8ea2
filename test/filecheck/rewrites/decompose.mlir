// RUN: rqm-opt %s -p rqm-decompose --check | filecheck %s

// Rewrites every gate into quaternions, CX and symbolic rotations.

// CHECK-LABEL: @swap(
// CHECK-NEXT: [[A1:%.+]], [[B1:%.+]] = rqm.cx %a, %b
// CHECK-NEXT: [[B2:%.+]], [[A2:%.+]] = rqm.cx [[B1]], [[A1]]
// CHECK-NEXT: [[A3:%.+]], [[B3:%.+]] = rqm.cx [[A2]], [[B2]]
// CHECK-NEXT: func.return [[A3]], [[B3]]
func.func @swap(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.swap %a, %b
  func.return %a1, %b1 : !rqm.qubit, !rqm.qubit
}

// H on both sides of the target.
// CHECK-LABEL: @cz(
// CHECK-NEXT: [[B1:%.+]] = rqm.u1q <0.0, 0.7071{{[0-9]*}}, 0.0, 0.7071{{[0-9]*}}> %b
// CHECK-NEXT: [[A1:%.+]], [[B2:%.+]] = rqm.cx %a, [[B1]]
// CHECK-NEXT: [[B3:%.+]] = rqm.u1q <0.0, 0.7071{{[0-9]*}}, 0.0, 0.7071{{[0-9]*}}> [[B2]]
// CHECK-NEXT: rqm.gphase(3.1415{{[0-9]*}})
// CHECK-NEXT: func.return [[A1]], [[B3]]
func.func @cz(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.cz %a, %b
  func.return %a1, %b1 : !rqm.qubit, !rqm.qubit
}

// CHECK-LABEL: @symbolic(
// CHECK-NEXT: [[A1:%.+]], [[B1:%.+]] = rqm.cx %a, %b
// CHECK-NEXT: [[B2:%.+]] = rqm.gate rz(%t) [[B1]]
// CHECK-NEXT: [[A2:%.+]], [[B3:%.+]] = rqm.cx [[A1]], [[B2]]
// CHECK-NEXT: func.return [[A2]], [[B3]]
func.func @symbolic(%a: !rqm.qubit, %b: !rqm.qubit, %t: f64) -> (!rqm.qubit, !rqm.qubit) {
  %a1, %b1 = rqm.gate rzz(%t) %a, %b
  func.return %a1, %b1 : !rqm.qubit, !rqm.qubit
}

// Six CX. The quaternions with w = 0.9238 are T and its inverse.
// CHECK-LABEL: @toffoli(
// CHECK-NEXT: [[C1:%.+]] = rqm.u1q <0.0, 0.7071{{[0-9]*}}, 0.0, 0.7071{{[0-9]*}}> %c
// CHECK-NEXT: [[A1:%.+]], [[C2:%.+]] = rqm.cx %a, [[C1]]
// CHECK-NEXT: [[C3:%.+]] = rqm.u1q <0.9238{{[0-9]*}}, {{-?}}0.0, {{-?}}0.0, -0.3826{{[0-9]*}}> [[C2]]
// CHECK-NEXT: [[B1:%.+]], [[C4:%.+]] = rqm.cx %b, [[C3]]
// CHECK-NEXT: [[C5:%.+]] = rqm.u1q <0.9238{{[0-9]*}}, 0.0, 0.0, 0.3826{{[0-9]*}}> [[C4]]
// CHECK-NEXT: [[A2:%.+]], [[C6:%.+]] = rqm.cx [[A1]], [[C5]]
// CHECK-NEXT: [[C7:%.+]] = rqm.u1q <0.9238{{[0-9]*}}, {{-?}}0.0, {{-?}}0.0, -0.3826{{[0-9]*}}> [[C6]]
// CHECK-NEXT: [[B2:%.+]], [[C8:%.+]] = rqm.cx [[B1]], [[C7]]
// CHECK-NEXT: [[C9:%.+]] = rqm.u1q <0.2705{{[0-9]*}}, -0.6532{{[0-9]*}}, 0.2705{{[0-9]*}}, -0.6532{{[0-9]*}}> [[C8]]
// CHECK-NEXT: [[A3:%.+]] = rqm.u1q <0.9238{{[0-9]*}}, 0.0, 0.0, 0.3826{{[0-9]*}}> [[A2]]
// CHECK-NEXT: [[B3:%.+]], [[A4:%.+]] = rqm.cx [[B2]], [[A3]]
// CHECK-NEXT: [[B4:%.+]] = rqm.u1q <0.9238{{[0-9]*}}, 0.0, 0.0, 0.3826{{[0-9]*}}> [[B3]]
// CHECK-NEXT: [[A5:%.+]] = rqm.u1q <0.9238{{[0-9]*}}, {{-?}}0.0, {{-?}}0.0, -0.3826{{[0-9]*}}> [[A4]]
// CHECK-NEXT: [[B5:%.+]], [[A6:%.+]] = rqm.cx [[B4]], [[A5]]
// CHECK-NEXT: rqm.gphase(0.3926{{[0-9]*}})
// CHECK-NEXT: func.return [[A6]], [[B5]], [[C9]]
func.func @toffoli(%a: !rqm.qubit, %b: !rqm.qubit, %c: !rqm.qubit)
    -> (!rqm.qubit, !rqm.qubit, !rqm.qubit) {
  %a1, %b1, %c1 = rqm.gate ccx %a, %b, %c
  func.return %a1, %b1, %c1 : !rqm.qubit, !rqm.qubit, !rqm.qubit
}

// CHECK-LABEL: @the_normal_form_stays(
// CHECK-NEXT: [[A1:%.+]] = rqm.u1q <0.6, 0.8, 0.0, 0.0> %a
// CHECK-NEXT: [[A2:%.+]], [[B1:%.+]] = rqm.cx [[A1]], %b
// CHECK-NEXT: [[B2:%.+]] = rqm.gate rz(%t) [[B1]]
// CHECK-NEXT: func.return [[A2]], [[B2]]
func.func @the_normal_form_stays(%a: !rqm.qubit, %b: !rqm.qubit, %t: f64)
    -> (!rqm.qubit, !rqm.qubit) {
  %a1 = rqm.u1q <0.6, 0.8, 0.0, 0.0> %a
  %a2, %b1 = rqm.cx %a1, %b
  %b2 = rqm.gate rz(%t) %b1
  func.return %a2, %b2 : !rqm.qubit, !rqm.qubit
}
