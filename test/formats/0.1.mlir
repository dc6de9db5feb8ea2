builtin.module {
  func.func @main(%0: !rqm.qubit, %1: !rqm.qubit, %2: !rqm.qubit, %3: f64) -> (!rqm.qubit, !rqm.qubit, !rqm.qubit) attributes {rqm.qregs = [["left", 2 : i64], ["right", 1 : i64]], rqm.cregs = [["out", 2 : i64]], rqm.parameters = ["θ"]} {
    %4 = rqm.u1q <0.2705980500730985, -0.6532814824381883, -0.2705980500730985, -0.6532814824381883> %0
    %5 = arith.constant 2.000000e+00 : f64
    %6 = arith.mulf %5, %3 : f64
    %7 = arith.constant 5.000000e-01 : f64
    %8 = arith.addf %6, %7 : f64
    %9 = rqm.gate rz(%8) %2
    %10, %11 = rqm.cx %4, %1
    %12, %13 = rqm.cz %11, %9
    %14, %15 = rqm.swap %10, %13
    %16, %17 = rqm.iswap %14, %12
    %18, %19, %20 = rqm.gate ctrl[0, 1] ry(0.3) %16, %15, %17
    %21, %22 = rqm.gate unitary(1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.49999999999999994, 0.4999999999999999, 0.4999999999999999, -0.4999999999999999, 0.0, 0.0, 0.0, 0.0, 0.4999999999999999, -0.4999999999999999, 0.49999999999999994, 0.4999999999999999, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0) %18, %20
    %23, %24 = rqm.barrier %21, %22
    %25 = rqm.reset %19
    %26, %27 = rqm.measure %23 -> 1
    %28 = rqm.compare <[1] eq 1>
    %29 = rqm.compare <[0, 1] ne 3>
    %30 = arith.andi %28, %29 : i1
    %31 = scf.if %30 -> (!rqm.qubit) {
      %32 = rqm.u1q <0.0, 1.0, 0.0, 0.0> %25
      rqm.gphase(1.5707963267948966)
      scf.yield %32 : !rqm.qubit
    } else {
      %33 = math.sin %3 : f64
      %34 = rqm.gate rx(%33) %25
      scf.yield %34 : !rqm.qubit
    }
    %35 = scf.while (%36 = %26) : (!rqm.qubit) -> !rqm.qubit {
      %37 = rqm.compare <[1] eq 1>
      scf.condition(%37) %36 : !rqm.qubit
    } do {
    ^bb0(%38: !rqm.qubit):
      %39 = rqm.u1q <0.0, 0.7071067811865476, 0.0, 0.7071067811865476> %38
      %40, %41 = rqm.measure %39 -> 1
      rqm.gphase(1.5707963267948966)
      scf.yield %40 : !rqm.qubit
    }
    %42 = rqm.compare <[1] eq 1>
    rqm.store %42 -> 0
    %43 = rqm.box %31 {
    ^bb0(%44: !rqm.qubit):
      %45 = rqm.u1q <0.7071067811865476, 0.0, 0.0, 0.7071067811865476> %44
      rqm.gphase(0.7853981633974483)
      rqm.yield %45
    }
    %46 = arith.constant 5.000000e-01 : f64
    %47 = arith.mulf %46, %3 : f64
    rqm.gphase(-1.1780972450961724, %47)
    func.return %35, %24, %43 : !rqm.qubit, !rqm.qubit, !rqm.qubit
  }
}
