//! Use-definition chains, read off reaching definitions.

use std::collections::{BTreeMap, BTreeSet};

use super::Item;
use super::classic::Reaching;
use super::equations::Framework;
use crate::analysis::notation::Unknowns;
use crate::analysis::solving::SOLVER;
use crate::analysis::{Analyzer, Answer, Choices, NoAnswer, RULES, Task};
use crate::claims::{self, Chain, Claims};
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
            let about =
                step.reads.iter().filter_map(|&variable| framework.universe.about(variable));
            let reaching = Vec::from_iter(about.map(|it| it.intersection(&facts[unknown].0)));
            for bit in reaching.iter().flat_map(|it| it.ones()) {
                if let Item::Definition(write) = framework.universe.items[bit]
                    && write.variable
                        == program.variable(program.points[point].function, write.variable.var)
                {
                    links.entry((point, write.variable.var)).or_default().insert(write.point);
                }
            }
        }
        let visible = links
            .into_iter()
            .filter(|&((point, var), _)| program.function_at(point).is_visible(var));
        let listed = visible.map(|((point, var), all)| Chain {
            point,
            var,
            definitions: Vec::from_iter(all),
        });
        let is_complete =
            program.points.indices().any(|it| program.function_at(it).visible().next().is_some());
        let chains = claims::Chains { listed: listed.collect(), is_complete };
        Ok(Claims { chains, ..Claims::default() }.into())
    }
}
