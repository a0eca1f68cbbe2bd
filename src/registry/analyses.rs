//! Every built-in analysis. Commands, campaigns, laws and tests all walk this list, so an analysis
//! cannot be registered and left unchecked.

use super::Entry;
use crate::analysis::Analysis;
use crate::analysis::calls::{Assigned, Calls};
use crate::analysis::closures::Closures;
use crate::analysis::dataflow::Property;
use crate::analysis::dataflow::chains::Chains;
use crate::analysis::dataflow::classic::{
    Available, Initialized, Live, Reaching, StronglyLive, VeryBusy,
};
use crate::analysis::pointers::FlowInsensitive;
use crate::analysis::pointers::escape::Escape;
use crate::analysis::pointers::flow::FlowPointsTo;
use crate::analysis::pointers::null::Null;
use crate::analysis::shape::Shape;
use crate::analysis::types::TypeInference;
use crate::analysis::typestate::Typestate;
use crate::analysis::values::Book;
use crate::domain::{
    Congruence, Constant, Interval, KnownBits, Low, Octagon, Reduced, Sign, Sign8, SignSets,
    WrappedInterval,
};
use crate::laws::{built_in, tables};

/// Every built-in analysis.
#[rustfmt::skip]
pub const ANALYSES: &[Entry] = &[
    Entry::new("sign", "the sign of each variable", |name| Analysis::of_values::<Sign>(name).in_book(Book::of::<Sign>("Sign"))).with_laws(built_in::finite::<Sign>).with_tables(tables::of::<Sign>),
    Entry::new("sign8", "signs, with 1, 0+ and 0-", |name| Analysis::of_values::<Sign8>(name).in_book(Book::of::<Sign8>("Sign"))).with_laws(built_in::finite::<Sign8>).with_tables(tables::of::<Sign8>),
    Entry::new("constant", "constant propagation", |name| Analysis::of_values::<Constant>(name).in_book(Book::of::<Constant>("CP"))).with_laws(built_in::periodic::<Constant>),
    Entry::new("interval", "a low and a high bound for each variable", |name| Analysis::of_values::<Interval>(name).in_book(Book::of::<Interval>("Interval"))).with_laws(built_in::intervals),
    Entry::new("congruence", "aℤ + b for each variable", Analysis::of_values::<Congruence>).with_laws(built_in::periodic::<Congruence>),
    Entry::new("product", "intervals and congruences that inform each other", Analysis::of_values::<Product>).with_laws(built_in::bounded::<Product>),
    Entry::new("octagon", "bounds on ±x ± y", Analysis::of_states::<Octagon>).with_laws(built_in::states::<Octagon>),
    Entry::new("sign-sets", "sets of maps from variables to signs", |name| Analysis::of_states::<SignSets>(name).in_book(Book::sign_sets())).with_laws(built_in::states::<SignSets>),
    Entry::new("known-bits", "each bit of a word is 0, 1 or unknown", Analysis::of_c::<Low<KnownBits>>).with_laws(built_in::words::<KnownBits>),
    Entry::new("wrapped-interval", "an arc of the circle of words", Analysis::of_c::<Low<WrappedInterval>>).with_laws(built_in::words::<WrappedInterval>),
    Entry::new("live", "live variables", |name| Analysis::dataflow(name, Live, Property::Live)).with_laws(|name, effort| built_in::dataflow(name, &Live, effort)),
    Entry::new("strongly-live", "variables whose value can make a difference", |name| Analysis::dataflow(name, StronglyLive, Property::StronglyLive)).with_laws(|name, effort| built_in::dataflow(name, &StronglyLive, effort)),
    Entry::new("available", "available expressions", |name| Analysis::dataflow(name, Available, Property::Available)).with_laws(|name, effort| built_in::dataflow(name, &Available, effort)),
    Entry::new("very-busy", "very busy expressions", |name| Analysis::dataflow(name, VeryBusy, Property::VeryBusy)).with_laws(|name, effort| built_in::dataflow(name, &VeryBusy, effort)),
    Entry::new("reaching", "reaching definitions", |name| Analysis::dataflow(name, Reaching, Property::Reaching)).with_laws(|name, effort| built_in::dataflow(name, &Reaching, effort)),
    Entry::new("chains", "use-definition and definition-use chains", |name| Analysis::new(name, Chains)),
    Entry::new("initialized", "variables that have been written", |name| Analysis::dataflow(name, Initialized, Property::Initialized)).with_laws(|name, effort| built_in::dataflow(name, &Initialized, effort)),
    Entry::new("typestate", "whether the file is open", |name| Analysis::new(name, Typestate)),
    Entry::new("assigned", "the globals that each procedure writes", |name| Analysis::new(name, Assigned)),
    Entry::new("types", "type inference", |name| Analysis::new(name, TypeInference)),
    Entry::new("calls", "the functions that each call reaches", |name| Analysis::new(name, Calls)),
    Entry::new("closures", "the abstractions that each variable is bound to", |name| Analysis::new(name, Closures)),
    Entry::new("address-taken", "any cell may point to anything whose address is taken", |name| Analysis::new(name, FlowInsensitive::AddressTaken)),
    Entry::new("steensgaard", "points-to by unification", |name| Analysis::new(name, FlowInsensitive::Steensgaard)),
    Entry::new("andersen", "points-to by inclusion, with fields", |name| Analysis::new(name, FlowInsensitive::Andersen)),
    Entry::new("flow-points-to", "a points-to graph at each point", |name| Analysis::new(name, FlowPointsTo)),
    Entry::new("null", "variables that are not null", |name| Analysis::new(name, Null)),
    Entry::new("escape", "variables whose address outlives their call", |name| Analysis::new(name, Escape)),
    Entry::new("shape", "shape graphs of the heap", |name| Analysis::new(name, Shape)),
];

type Product = Reduced<Interval, Congruence>;

impl Analysis {
    /// Every built-in analysis, with its default options.
    pub fn all() -> Vec<Analysis> {
        ANALYSES.iter().map(Entry::analysis).collect()
    }
}

/// One of [`ANALYSES`] with its options, for code that builds on it.
pub fn analysis(spec: &str) -> Option<Analysis> {
    let (name, options) = spec.split_once(':').unwrap_or((spec, ""));
    ANALYSES.iter().find(|entry| entry.name == name)?.analysis().with_options(options).ok()
}
