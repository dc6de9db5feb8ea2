// RUN: rqm-opt --print-pipeline \
// RUN:   -p 'builtin.module(repeat{rounds=2}(rqm-commute, rqm-fold-phases{backwards}), rqm-fuse)' \
// RUN:   | filecheck %s

// A pipeline prints without MLIR's anchor, and with only the options that are set.

// CHECK-NOT:  builtin.module
// CHECK:      repeat{rounds=2}(
// CHECK-NEXT:   rqm-commute,
// CHECK-NEXT:   rqm-fold-phases{backwards=true}
// CHECK-NEXT: ),
// CHECK-NEXT: rqm-fuse
