builtin.module {
  func.func @main(%a: !rqm.qubit, %b: !rqm.qubit) -> (!rqm.qubit, !rqm.qubit) {
    %0, %1 = rqm.result "counts $1, $0" [%a, %b] from pennylane
    %2, %3 = rqm.result "outcomes" [%0, %1]
    %4, %5 = rqm.result "implicit_measurement" [%2, %3]
    %6 = rqm.result "opaque VnEntropyMP" [%4] from pennylane
    func.return %6, %5 : !rqm.qubit, !rqm.qubit
  }
}
