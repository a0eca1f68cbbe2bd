//! Analyses with known faults, to show and to measure what the harness catches.
//!
//! A mutant wraps a real domain or analysis, which knows nothing of it. Those that name a report re-create
//! its fault for unbounded integers; the original tools were not run. The rest are slips that the
//! textbooks invite.

mod analyses;
mod dataflow;
mod machine;
mod memory;
mod states;
#[cfg(test)]
mod tests;
mod values;
mod wrap;

use self::states::Constants;
use self::wrap::{State, Tampered, Value};
use crate::analysis::dataflow::Property;
use crate::analysis::{Analysis, Task};
use crate::domain::{Congruence, Constant, Interval, Low, Octagon, Sign, Sign8};
use crate::laws::built_in;
use crate::registry::{self, Entry};
use crate::syntax::Language;

pub const PREFIX: &str = "mutant:";

macro_rules! value {
    ($name:literal, $real:ty, $fault:ident, $laws:ident, $about:literal) => {
        Entry::new(
            concat!("mutant:", $name),
            $about,
            Analysis::of_values::<Value<$real, values::$fault>>,
        )
        .with_laws(built_in::$laws::<Value<$real, values::$fault>>)
        .with_tables(crate::laws::tables::of::<Value<$real, values::$fault>>)
    };
}

/// A fault of the intervals, or of what they are told a C program does.
macro_rules! on_c {
    ($name:literal, type $fault:ident, $about:literal) => {
        Entry::new(
            concat!("mutant:", $name),
            $about,
            Analysis::of_c::<Value<Interval, machine::$fault>>,
        )
        .with_laws(built_in::bounded::<Value<Interval, machine::$fault>>)
    };
    ($name:literal, fn $fault:ident, $about:literal) => {
        Entry::new(concat!("mutant:", $name), $about, |name| {
            Analysis::new(
                name,
                Tampered {
                    languages: &[Language::C],
                    real: Analysis::of_c::<Interval>(name),
                    fault: machine::$fault,
                },
            )
        })
    };
}

macro_rules! state {
    ($name:literal, $real:ty, $fault:ident, $about:literal) => {
        Entry::new(
            concat!("mutant:", $name),
            $about,
            Analysis::of_states::<State<$real, states::$fault>>,
        )
        .with_laws(built_in::states::<State<$real, states::$fault>>)
    };
}

macro_rules! dataflow {
    ($name:literal, $property:ident, $fault:ident, $about:literal) => {
        Entry::new(concat!("mutant:", $name), $about, |name| {
            Analysis::dataflow(name, dataflow::$fault, Property::$property)
        })
    };
}

macro_rules! tampered {
    ($name:literal, $real:literal, $fault:ident, $about:literal) => {
        Entry::new(concat!("mutant:", $name), $about, |name| {
            let real = registry::analysis($real).expect("it is built in");
            Analysis::new(
                name,
                Tampered { languages: real.languages(), real, fault: analyses::$fault },
            )
        })
    };
}

macro_rules! of_memory {
    ($name:literal, $real:literal, $fault:ident, $about:literal) => {
        Entry::new(concat!("mutant:", $name), $about, |name| {
            let real = registry::analysis($real).expect("it is built in");
            Analysis::new(name, Tampered { languages: &[Language::C], real, fault: memory::$fault })
        })
    };
}

/// The analyses that are wrong on purpose. Each name starts with `mutant:`.
#[rustfmt::skip]
pub const MUTANTS: &[Entry] = &[
    value!("mul-two-corners", Interval, MulTwoCorners, bounded, "multiplies only low by low and high by high (MIRAI issue 1159)"),
    value!("mul-infinity-sign", Interval, MulInfinitySign, bounded, "multiplies an infinite end as if it were -∞ (LiSA issue 99)"),
    value!("div-keeps-order", Interval, DivKeepsOrder, bounded, "does not swap the ends when it divides by a negative constant (PREVAIL PR 1145)"),
    value!("div-floors", Interval, DivFloors, bounded, "rounds a negative quotient down, unless the divisor is a constant (PREVAIL PR 1158)"),
    value!("rem-euclidean", Constant, RemEuclidean, periodic, "takes every remainder to be at least 0 (Goblint issue 301)"),
    value!("sign-mul-top", Sign, SignMulTop, finite, "says that ⊤ × ⊤ is + (LiSA PR 361)"),
    value!("compare-no-shrink", Interval, CompareNoShrink, bounded, "takes `a <= b` as true if assuming it changes neither side (LiSA issue 99)"),
    value!("true-means-one", Interval, TrueMeansOne, bounded, "takes a test that is not 0 to be 1 (Goblint issue 90)"),
    value!("cannot-refine-is-empty", Interval, CannotRefineIsEmpty, bounded, "gives ⊥ where `!=` teaches nothing (DataFusion issue 19264)"),
    value!("leq-low-end", Interval, LeqLowEnd, bounded, "orders by the low end alone (Jakstab issue 10)"),
    value!("widen-takes-new", Interval, WidenTakesNew, bounded, "lets an end that did not grow move inward (LiSA issue 99)"),
    value!("congruence-rem-sign", Congruence, CongruenceRemSign, periodic, "folds a remainder as if the dividend were positive (Goblint issue 1156)"),
    value!("sign-minus-table", Sign, SignMinusTable, finite, "says that 0 or a negative, less a negative, is negative"),
    value!("sign-plus-bottom", Sign, SignPlusBottom, finite, "says that 0 + ⊥ is 0"),
    value!("sign-div-zero-top", Sign, SignDivZeroTop, finite, "says that 0 / ⊤ is ⊤"),
    value!("constant-zero-times-top", Constant, ConstantZeroTimesTop, periodic, "says that 0 × ⊤ is ⊤"),
    value!("refine-not-strict", Interval, RefineNotStrict, bounded, "refines `>` as `>=`"),
    value!("sign-no-zero", Sign8, SignNoZero, finite, "has 0+ and 0-, but nothing for 0"),
    state!("leq-ignores-keys", Constants, LeqIgnoresKeys, "orders maps by their values alone (SPARTA issue 1)"),
    state!("change-not-stored", Constants, ChangeNotStored, "reports a join as a change, and keeps the old value (SPIRV-Tools PR 1181)"),
    state!("widen-then-close", Octagon, WidenThenClose, "closes the result of a widening (PREVAIL issue 1207)"),
    state!("meet-false-cycle", Octagon, MeetFalseCycle, "sees a negative cycle in a meet that has none (PREVAIL issue 1201)"),
    state!("assign-reads-update", Octagon, AssignReadsUpdate, "reads the new x in `x = x + z` (Crab PR 67)"),
    state!("gap-either-order", Octagon, GapEitherOrder, "reads `i <= k - n` as `i <= n - k` (Go issue 76709)"),
    dataflow!("live-gen-before-kill", Live, LiveGenBeforeKill, "kills after it generates (Numba PR 6716)"),
    dataflow!("live-store-kills-all", Live, LiveStoreKillsAll, "kills each target of a store (Vyper issue 5044)"),
    dataflow!("live-call-reads-alias", Live, LiveCallReadsAlias, "kills what a call reads before it writes (LLVM PR 120044)"),
    dataflow!("available-union", Available, AvailableUnion, "merges paths by union (samlang PR 33)"),
    dataflow!("available-call-no-kill", Available, AvailableCallNoKill, "lets no call kill (Vyper PR 5096)"),
    tampered!("narrow-never-stable", "interval", narrow_never_stable, "descends until the body offers nothing tighter (IKOS issue 7)"),
    tampered!("constant-survives-store", "constant", constant_survives_store, "overlooks writes through pointers (rustc issue 73609)"),
    tampered!("strong-update-in-loop", "flow-points-to", strong_update_in_loop, "takes each allocation site for one cell (dg PR 227)"),
    tampered!("indirect-call-no-flow", "andersen", indirect_call_no_flow, "passes nothing through an indirect call (SVF PR 1050)"),
    tampered!("self-call-not-recursive", "interval", self_call_not_recursive, "overlooks a call of a function from itself (Clam issue 20)"),
    tampered!("one-cell-all-frames", "flow-points-to", one_cell_all_frames, "takes a local of a recursive function for one cell (Goblint issue 252)"),
    tampered!("requeue-self", "reaching", requeue_self, "queues a changed node instead of its successors (B2R2 issue 513)"),
    tampered!("backward-from-exits", "live", backward_from_exits, "visits only points that lead to an exit (Soot PR 1688)"),
    tampered!("callee-heap-replaces", "flow-points-to", callee_heap_replaces, "lets the cell that a call fills replace those of earlier calls (Goblint issue 755)"),
    tampered!("place-before-call", "interval", place_before_call, "finds the target of `*p = f(…)` before the call (Goblint issue 1009)"),
    Entry::new("mutant:counter-stops-at-255", "clips a sum that outgrows the widest type to the narrowest (Goblint issue 769)", counter_stops_at_255),
    tampered!("declared-is-bottom", "sign", declared_is_bottom, "starts a local as ⊥"),
    tampered!("available-input", "available", available_input, "lists an expression that holds `input`"),
    tampered!("store-strong-update", "null", store_strong_update, "overwrites each target of a store"),
    tampered!("escape-by-return-only", "escape", escape_by_return_only, "looks only at what is returned"),
    tampered!("shape-no-sharing", "shape", shape_no_sharing, "marks nothing as shared"),
    tampered!("shape-no-materialise", "shape", shape_no_materialise, "leaves a variable on the summary"),
    on_c!("add-does-not-wrap", type AddDoesNotWrap, "lets an unsigned sum grow past its type"),
    on_c!("compare-before-conversion", fn compare_before_conversion, "compares before the usual conversions"),
    on_c!("zero-for-sign-extension", fn zero_for_sign_extension, "extends an `int` to 64 bits with zeros"),
    on_c!("truncation-keeps-bounds", type TruncationKeepsBounds, "converts by dropping what does not fit"),
    on_c!("logical-shift", type LogicalShift, "shifts zeros into a negative value"),
    on_c!("complement-is-signed", type ComplementIsSigned, "takes `~x` for `-1 - x` in an unsigned type"),
    on_c!("negation-is-signed", type NegationIsSigned, "does not wrap `-x` in an unsigned type"),
    on_c!("rem-takes-divisor-sign", type RemTakesDivisorSign, "gives `%` the sign of its divisor"),
    on_c!("no-promotion", fn no_promotion, "computes in a narrow type, and not in `int`"),
    of_memory!("array-strong-update", "flow-points-to", array_strong_update, "lets a store to one element overwrite all of an array"),
    of_memory!("byte-store-missed", "interval", byte_store_missed, "overlooks a store of one byte into a wider variable"),
    of_memory!("union-members-apart", "andersen", union_members_apart, "keeps the members of a union apart, like those of a struct"),
    of_memory!("offset-loses-target", "andersen", offset_loses_target, "takes `p + n` to point to nothing"),
    of_memory!("memcpy-no-pointers", "andersen", memcpy_no_pointers, "lets `memcpy` carry no pointers"),
    of_memory!("wrapper-one-cell", "flow-points-to", wrapper_one_cell, "takes all that a wrapper of `malloc` allocates for one cell"),
    Entry::new("mutant:carry-lost", "loses the carry into bit 32 of known bits", Analysis::of_c::<Low<machine::CarryLost>>).with_laws(built_in::words::<machine::CarryLost>),
    Entry::new("mutant:globals-from-caller", "takes the globals after a call from before it", globals_from_caller),
];

/// Like the types that it stands for, its bounds are not refined by tests.
fn counter_stops_at_255(name: &str) -> Analysis {
    let real = Analysis::of_values::<Value<Interval, values::SumClipped>>(name)
        .with_options("branches=off,narrow=0");
    let fault = |real: &Analysis, task: Task<'_>| {
        real.analyzer.analyze(Task { options: &real.options, ..task })
    };
    Analysis::new(
        name,
        Tampered {
            real: real.expect("it has these options"),
            languages: Language::IMPERATIVE,
            fault,
        },
    )
}

fn globals_from_caller(name: &str) -> Analysis {
    let real = Analysis::of_states::<State<Constants, states::KeepsCaller>>(name);
    Analysis::new(
        name,
        Tampered { real, languages: &[Language::While], fault: analyses::globals_from_caller },
    )
}
