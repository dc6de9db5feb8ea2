// RUN: rqm-opt -O3 --device line:3 --print-pipeline | filecheck %s
// RUN: rqm-opt -O3 --device line:3 --print-pipeline --unfold > %t
// RUN: filecheck %s --check-prefix=UNFOLDED < %t
// RUN: not grep -E 'rqm-(reduce|decompose-and-reduce|rebuild-|finish|map-block|add-forms|keep-)' %t

// The passes of -O3 on a device.

// CHECK:      on-device{device=line:3}(
// CHECK-NEXT:   rqm-layout-by-trial(rqm-map-block),
// CHECK-NEXT:   cheapest{as-written=true}(
// CHECK-NEXT:     sequence(rqm-layout-without-swaps{for-native-gates=true}, rqm-keep-native-gates{level=3}),
// CHECK-NEXT:     sequence(
// CHECK-NEXT:       forms(sequence()),
// CHECK-NEXT:       cheapest{as-written=true}(
// CHECK-NEXT:         sequence(
// CHECK-NEXT:           rqm-resolve-gates,
// CHECK-NEXT:           rqm-to-u1q,
// CHECK-NEXT:           rqm-fuse,
// CHECK-NEXT:           rqm-eliminate-identity,
// CHECK-NEXT:           rqm-geodesic,
// CHECK-NEXT:           rqm-peephole,
// CHECK-NEXT:           rqm-add-forms,
// CHECK-NEXT:           cheapest{as-written=true}(
// CHECK-NEXT:             rqm-route{level=2}(rqm-reduce, rqm-commute, rqm-to-native, rqm-schedule),
// CHECK-NEXT:             sequence(
// CHECK-NEXT:               rqm-add-forms{level=3},
// CHECK-NEXT:               rqm-route{level=3}(rqm-reduce, rqm-rebuild-on-links, rqm-commute, rqm-to-native, rqm-schedule)))),
// CHECK-NEXT:         rqm-route(rqm-to-native)))),
// CHECK-NEXT:   rqm-layout-by-error{level=3}(rqm-reduce, rqm-commute, rqm-to-native, rqm-schedule)
// CHECK-NEXT: )

// With --unfold, each named pipeline is written out as a sequence.

// UNFOLDED:      on-device{device=line:3}(
// UNFOLDED-NEXT:   rqm-layout-by-trial(
// UNFOLDED-NEXT:     sequence(
// UNFOLDED-NEXT:       cheapest{as-written=true}(
// UNFOLDED:              sequence(rqm-to-native{keep=all}, rqm-schedule),
// UNFOLDED:              rqm-route{level=2}(
// UNFOLDED:            rqm-layout-by-error(
// UNFOLDED:        forms{from-smallest=true}(
// UNFOLDED:        rqm-route{level=3}(
// UNFOLDED:          rqm-resynthesize-routed{width=3},
// UNFOLDED:        rqm-layout-by-error{level=3}(
