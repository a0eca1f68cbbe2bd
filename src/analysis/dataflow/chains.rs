//! Use-definition chains, read off reaching definitions.

use std::collections::{BTreeMap, BTreeSet};

use super::Item;
use super::classic::Reaching;
use super::equations::Framework;
use crate::analysis::notation::Unknowns;
use crate::analysis::solving::SOLVER;
use crate::analysis::{Analyzer, Answer, Choices, NoAnswer, RULES, Task};
use crate::claims::{Chain, Claims};
use crate::ir::{NodeId, Side};

pub struct Chains;

impl Analyzer for Chains {
    fn choices(&self) -> Choices {
        &[&SOLVER, &RULES]
    }

    fn unknowns(&self) -> Unknowns {
        Unknowns::forward("RD")
    }

    fn analyze(&self, task: Task<'_>) -> Result<Answer, NoAnswer> {
        let program = task.program;
        let framework = Framework::new(&Reaching, program, task.effects());
        let facts = framework.solve(task)?;
        let mut links = BTreeMap::<_, BTreeSet<_>>::new();
        for (node, step) in framework.steps.iter().enumerate() {
            let Some(point) = step.point.filter(|_| !step.reads.is_empty()) else { continue };
            // A callee may read what it has itself just written.
            let side = if step.is_call { Side::Exit } else { Side::Entry };
            let unknown = framework.unknowns.at(NodeId::new(node), side);
            let about = step.reads.iter().flat_map(|&variable| framework.universe.about(variable));
            for bit in about.filter(|&bit| facts[unknown].0.contains(bit)) {
                if let Item::Definition(write) = framework.universe.items[bit]
                    && write.variable
                        == program.variable(program.points[point].function, write.variable.var)
                {
                    links.entry((point, write.variable.var)).or_default().insert(write.point);
                }
            }
        }
        let uses = program
            .points
            .indices()
            .flat_map(|point| program.function_at(point).visible().map(move |var| (point, var)));
        let chains = uses.map(|(point, var)| {
            let definitions = links.remove(&(point, var)).into_iter().flatten().collect();
            Chain { point, var, definitions }
        });
        Ok(Claims { chains: chains.collect(), ..Claims::default() }.into())
    }
}
