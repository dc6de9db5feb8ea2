"builtin.module"() ({
  "func.func"() <{sym_name = "main", function_type = (!rqm.qubit, !rqm.qubit) -> (!rqm.qubit, !rqm.qubit)}> ({
  ^bb0(%a: !rqm.qubit, %b: !rqm.qubit):
    %0, %1 = "rqm.result"(%a, %b) <{label = "counts $1, $0", handle = #rqm.handle<pennylane>}> : (!rqm.qubit, !rqm.qubit) -> (!rqm.qubit, !rqm.qubit)
    %2, %3 = "rqm.result"(%0, %1) <{label = "outcomes"}> : (!rqm.qubit, !rqm.qubit) -> (!rqm.qubit, !rqm.qubit)
    %4, %5 = "rqm.result"(%2, %3) <{label = "implicit_measurement"}> : (!rqm.qubit, !rqm.qubit) -> (!rqm.qubit, !rqm.qubit)
    %6 = "rqm.result"(%4) <{label = "opaque VnEntropyMP", handle = #rqm.handle<pennylane>}> : (!rqm.qubit) -> !rqm.qubit
    "func.return"(%6, %5) : (!rqm.qubit, !rqm.qubit) -> ()
  }) : () -> ()
}) : () -> ()
