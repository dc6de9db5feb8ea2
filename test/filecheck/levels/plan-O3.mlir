// RUN: rqm-opt -O3 --print-pipeline | filecheck %s
// RUN: rqm-opt -O3 --print-pipeline --unfold > %t
// RUN: filecheck %s --check-prefix=UNFOLDED < %t
// RUN: not grep -E 'rqm-(reduce|decompose-and-reduce|rebuild-|finish|map-block|add-forms|keep-)' %t

// The passes of -O3.

// CHECK:      sequence(
// CHECK-NEXT:   rqm-resolve-gates,
// CHECK-NEXT:   rqm-to-u1q,
// CHECK-NEXT:   rqm-fuse,
// CHECK-NEXT:   rqm-eliminate-identity,
// CHECK-NEXT:   rqm-geodesic,
// CHECK-NEXT:   spare-large-gates(
// CHECK-NEXT:     cheapest(
// CHECK-NEXT:       sequence(),
// CHECK-NEXT:       sequence(
// CHECK-NEXT:         rqm-peephole,
// CHECK-NEXT:         cheapest(
// CHECK-NEXT:           when{entanglers=any}(rqm-fuse, rqm-eliminate-identity, rqm-schedule),
// CHECK-NEXT:           sequence(
// CHECK-NEXT:             cheapest(
// CHECK-NEXT:               rqm-decompose-and-reduce,
// CHECK-NEXT:               when{wide=true shorter-than=2000}(rqm-decompose-and-reduce{variant=1}),
// CHECK-NEXT:               when{shorter-than=2000}(rqm-toffoli-logic, rqm-decompose-and-reduce)),
// CHECK-NEXT:             rqm-finish),
// CHECK-NEXT:           any-pair(
// CHECK-NEXT:             cheapest(
// CHECK-NEXT:               rqm-decompose-and-reduce,
// CHECK-NEXT:               when{wide=true shorter-than=2000}(rqm-decompose-and-reduce{variant=1}),
// CHECK-NEXT:               when{wide=true shorter-than=2000}(rqm-decompose-and-reduce{variant=2}),
// CHECK-NEXT:               when{wide=true shorter-than=2000}(rqm-decompose-and-reduce{variant=3}),
// CHECK-NEXT:               when(rqm-toffoli-logic{ladders=true}, rqm-decompose-and-reduce),
// CHECK-NEXT:               when{shorter-than=2000}(rqm-toffoli-logic{ladders=true merges=true}, rqm-decompose-and-reduce)),
// CHECK-NEXT:             rqm-rebuild-windows,
// CHECK-NEXT:             rqm-finish)))))
// CHECK-NEXT: )

// With --unfold, each named pipeline is written out as a sequence.

// UNFOLDED:      rqm-peephole,
// UNFOLDED:        rqm-decompose{borrow=true},
// UNFOLDED-NEXT:   sequence(
// UNFOLDED-NEXT:     repeat(repeat(rqm-fold-phases), rqm-fold-phases{backwards=true}, rqm-resynthesize-two-qubit))),
// UNFOLDED:      any-pair(
// UNFOLDED:        rqm-resynthesize{beam=8}(
// UNFOLDED:        rqm-resynthesize{width=8 strategies=1},
// UNFOLDED-NEXT:   rqm-resynthesize{width=3 strategies=1},
// UNFOLDED-NEXT:   rqm-anneal,
// UNFOLDED:        sequence(rqm-commute, rqm-schedule))))))
// UNFOLDED-NEXT: )
