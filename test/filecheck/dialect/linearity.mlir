// RUN: rqm-opt %s --split-input-file --verify-diagnostics

func.func @a_use_in_each_branch_is_one_use(%a: !rqm.qubit, %c: i1) -> !rqm.qubit {
  %r = scf.if %c -> (!rqm.qubit) {
    %x = rqm.gate x %a
    scf.yield %x : !rqm.qubit
  } else {
    scf.yield %a : !rqm.qubit
  }
  func.return %r : !rqm.qubit
}

// -----

func.func @f(%a: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  // expected-error @below {{qubit %a is used more than once}}
  %0, %1 = rqm.cx %a, %a
  func.return %0, %1 : !rqm.qubit, !rqm.qubit
}

// -----

func.func @f(%a: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
  // expected-error @+1 {{used more than once}}
  func.return %a, %a : !rqm.qubit, !rqm.qubit
}

// -----

func.func @f(%a: !rqm.qubit, %b: !rqm.qubit) -> !rqm.qubit {
  // expected-error @below {{qubit %lost is never used}}
  %0, %lost = rqm.cx %a, %b
  func.return %0 : !rqm.qubit
}

// -----

// expected-error @below {{qubit %b is never used}}
func.func @f(%a: !rqm.qubit, %b: !rqm.qubit) -> !rqm.qubit {
  func.return %a : !rqm.qubit
}

// -----

func.func @f(%a: !rqm.qubit) -> !rqm.qubit {
  // expected-error @below {{does not dominate}}
  %0 = rqm.gate h %late
  %late = rqm.gate h %a
  func.return %0 : !rqm.qubit
}

// -----

func.func @f(%a: !rqm.qubit) -> !rqm.qubit {
  // expected-error @below {{does not dominate}}
  %0 = rqm.gate rx(%t) %a
  %t = arith.constant 1.0 : f64
  func.return %0 : !rqm.qubit
}

// -----

func.func @f(%a: !rqm.qubit, %b: !rqm.qubit, %c: i1) -> !rqm.qubit {
  // expected-error @below {{must be used in every branch}}
  %r = scf.if %c -> (!rqm.qubit) {
    %x = rqm.gate x %a
    scf.yield %x : !rqm.qubit
  } else {
    scf.yield %b : !rqm.qubit
  }
  func.return %r : !rqm.qubit
}

// -----

func.func @f(%a: !rqm.qubit, %c: i1) -> (!rqm.qubit, !rqm.qubit) {
  %r = scf.if %c -> (!rqm.qubit) {
    %x = rqm.gate x %a
    scf.yield %x : !rqm.qubit
  } else {
    scf.yield %a : !rqm.qubit
  }
  // expected-error @+1 {{used more than once}}
  func.return %r, %a : !rqm.qubit, !rqm.qubit
}

// -----

func.func @f(%a: !rqm.qubit, %b: !rqm.qubit) -> !rqm.qubit {
  %n = arith.constant 1 : index
  %r = scf.for %i = %n to %n step %n iter_args(%q = %a) -> (!rqm.qubit) {
    // expected-error @below {{qubit %b is captured by 'scf.for'}}
    %0, %1 = rqm.cx %q, %b
    "test.op"(%1) : (!rqm.qubit) -> ()
    scf.yield %0 : !rqm.qubit
  }
  func.return %r : !rqm.qubit
}
