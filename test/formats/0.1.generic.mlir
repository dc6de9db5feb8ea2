"builtin.module"() ({
  "func.func"() <{sym_name = "main", function_type = (!rqm.qubit, !rqm.qubit, !rqm.qubit, f64) -> (!rqm.qubit, !rqm.qubit, !rqm.qubit)}> ({
  ^bb0(%0: !rqm.qubit, %1: !rqm.qubit, %2: !rqm.qubit, %3: f64):
    %4 = "rqm.u1q"(%0) <{quaternion = #rqm.quaternion<0.2705980500730985, -0.6532814824381883, -0.2705980500730985, -0.6532814824381883>}> : (!rqm.qubit) -> !rqm.qubit
    %5 = "arith.constant"() <{value = 2.000000e+00 : f64}> : () -> f64
    %6 = "arith.mulf"(%5, %3) <{fastmath = #arith.fastmath<none>}> : (f64, f64) -> f64
    %7 = "arith.constant"() <{value = 5.000000e-01 : f64}> : () -> f64
    %8 = "arith.addf"(%6, %7) <{fastmath = #arith.fastmath<none>}> : (f64, f64) -> f64
    %9 = "rqm.gate"(%2, %8) <{gate = "rz", angles = #rqm.angles<(?)>}> : (!rqm.qubit, f64) -> !rqm.qubit
    %10, %11 = "rqm.cx"(%4, %1) : (!rqm.qubit, !rqm.qubit) -> (!rqm.qubit, !rqm.qubit)
    %12, %13 = "rqm.cz"(%11, %9) : (!rqm.qubit, !rqm.qubit) -> (!rqm.qubit, !rqm.qubit)
    %14, %15 = "rqm.swap"(%10, %13) : (!rqm.qubit, !rqm.qubit) -> (!rqm.qubit, !rqm.qubit)
    %16, %17 = "rqm.iswap"(%14, %12) : (!rqm.qubit, !rqm.qubit) -> (!rqm.qubit, !rqm.qubit)
    %18, %19, %20 = "rqm.gate"(%16, %15, %17) <{gate = "ry", angles = #rqm.angles<(0.3)>, controls = "01"}> : (!rqm.qubit, !rqm.qubit, !rqm.qubit) -> (!rqm.qubit, !rqm.qubit, !rqm.qubit)
    %21, %22 = "rqm.gate"(%18, %20) <{gate = "unitary", angles = #rqm.angles<(1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.49999999999999994, 0.4999999999999999, 0.4999999999999999, -0.4999999999999999, 0.0, 0.0, 0.0, 0.0, 0.4999999999999999, -0.4999999999999999, 0.49999999999999994, 0.4999999999999999, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0)>}> : (!rqm.qubit, !rqm.qubit) -> (!rqm.qubit, !rqm.qubit)
    %23, %24 = "rqm.barrier"(%21, %22) : (!rqm.qubit, !rqm.qubit) -> (!rqm.qubit, !rqm.qubit)
    %25 = "rqm.reset"(%19) : (!rqm.qubit) -> !rqm.qubit
    %26, %27 = "rqm.measure"(%23) <{bit = 1 : i64}> : (!rqm.qubit) -> (!rqm.qubit, i1)
    %28 = "rqm.compare"() <{comparison = #rqm.comparison<[1] eq 1>}> : () -> i1
    %29 = "rqm.compare"() <{comparison = #rqm.comparison<[0, 1] ne 3>}> : () -> i1
    %30 = "arith.andi"(%28, %29) : (i1, i1) -> i1
    %31 = "scf.if"(%30) ({
      %32 = "rqm.u1q"(%25) <{quaternion = #rqm.quaternion<0.0, 1.0, 0.0, 0.0>}> : (!rqm.qubit) -> !rqm.qubit
      "rqm.gphase"() <{angles = #rqm.angles<(1.5707963267948966)>}> : () -> ()
      "scf.yield"(%32) : (!rqm.qubit) -> ()
    }, {
      %33 = "math.sin"(%3) <{fastmath = #arith.fastmath<none>}> : (f64) -> f64
      %34 = "rqm.gate"(%25, %33) <{gate = "rx", angles = #rqm.angles<(?)>}> : (!rqm.qubit, f64) -> !rqm.qubit
      "scf.yield"(%34) : (!rqm.qubit) -> ()
    }) : (i1) -> !rqm.qubit
    %35 = "scf.while"(%26) ({
    ^bb0(%36: !rqm.qubit):
      %37 = "rqm.compare"() <{comparison = #rqm.comparison<[1] eq 1>}> : () -> i1
      "scf.condition"(%37, %36) : (i1, !rqm.qubit) -> ()
    }, {
    ^bb0(%38: !rqm.qubit):
      %39 = "rqm.u1q"(%38) <{quaternion = #rqm.quaternion<0.0, 0.7071067811865476, 0.0, 0.7071067811865476>}> : (!rqm.qubit) -> !rqm.qubit
      %40, %41 = "rqm.measure"(%39) <{bit = 1 : i64}> : (!rqm.qubit) -> (!rqm.qubit, i1)
      "rqm.gphase"() <{angles = #rqm.angles<(1.5707963267948966)>}> : () -> ()
      "scf.yield"(%40) : (!rqm.qubit) -> ()
    }) : (!rqm.qubit) -> !rqm.qubit
    %42 = "rqm.compare"() <{comparison = #rqm.comparison<[1] eq 1>}> : () -> i1
    "rqm.store"(%42) <{bit = 0 : i64}> : (i1) -> ()
    %43 = "rqm.box"(%31) ({
    ^bb0(%44: !rqm.qubit):
      %45 = "rqm.u1q"(%44) <{quaternion = #rqm.quaternion<0.7071067811865476, 0.0, 0.0, 0.7071067811865476>}> : (!rqm.qubit) -> !rqm.qubit
      "rqm.gphase"() <{angles = #rqm.angles<(0.7853981633974483)>}> : () -> ()
      "rqm.yield"(%45) : (!rqm.qubit) -> ()
    }) : (!rqm.qubit) -> !rqm.qubit
    %46 = "arith.constant"() <{value = 5.000000e-01 : f64}> : () -> f64
    %47 = "arith.mulf"(%46, %3) <{fastmath = #arith.fastmath<none>}> : (f64, f64) -> f64
    "rqm.gphase"(%47) <{angles = #rqm.angles<(-1.1780972450961724, ?)>}> : (f64) -> ()
    "func.return"(%35, %24, %43) : (!rqm.qubit, !rqm.qubit, !rqm.qubit) -> ()
  }) {rqm.qregs = [["left", 2 : i64], ["right", 1 : i64]], rqm.cregs = [["out", 2 : i64]], rqm.parameters = ["θ"]} : () -> ()
}) : () -> ()
