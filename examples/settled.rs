//! A dataflow analysis with an oracle of its own: which variables may still be written?
//! One that is not listed has its final value. Run it with `cargo run --example settled`.

use std::collections::HashMap;

use absound::dataflow::{Dataflow, Direction, Event, Items, Merge, Monitor, Set, Slot, Step};
use absound::{Analysis, Campaign, laws};

struct MayChange;

impl Dataflow for MayChange {
    const ITEMS: Items = Items::Variables;
    const DIRECTION: Direction = Direction::Backward;
    const MERGE: Merge = Merge::Union;

    fn transfer(&self, step: &Step, set: &mut Set<'_>) {
        set.extend(step.writes());
    }
}

/// The variables that the analysis has called settled in this run, with their names.
#[derive(Clone, Default)]
struct Settled(HashMap<Slot, String>);

impl Monitor for Settled {
    fn observe(&mut self, event: Event<'_>) -> Result<(), String> {
        match event {
            Event::At { listed, variables } => {
                for it in variables.iter().filter(|it| !listed.contains(&it.slot.variable.into())) {
                    self.0.entry(it.slot).or_insert_with(|| it.name.to_owned());
                }
                Ok(())
            }
            Event::Write(slot) if self.0.contains_key(&slot) => {
                Err(format!("`{}` is written after it was called settled", self.0[&slot]))
            }
            _ => Ok(()),
        }
    }
}

#[cfg_attr(test, test)]
fn main() {
    laws::dataflow("may-change", MayChange).assert_pass();
    let analysis = Analysis::monitored("may-change", MayChange, Settled::default());
    Campaign::new().run(&[analysis]).assert_pass();
}

#[test]
fn the_oracle_refutes_an_analysis_that_forgets_pointers() {
    struct ByNameOnly;

    impl Dataflow for ByNameOnly {
        const ITEMS: Items = Items::Variables;
        const DIRECTION: Direction = Direction::Backward;
        const MERGE: Merge = Merge::Union;

        fn transfer(&self, step: &Step, set: &mut Set<'_>) {
            set.extend(step.overwrites());
        }
    }

    let report =
        Campaign::new().run(&[Analysis::monitored("wrong", ByNameOnly, Settled::default())]);
    assert!(report.findings[0].observed.as_ref().unwrap().contains("called settled"), "{report}");
}
