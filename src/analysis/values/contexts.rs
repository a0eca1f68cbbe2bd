//! Calling contexts: the copies of each function that are analysed, and which call leads to which.

use std::collections::BTreeMap;

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::calls::cases;
use super::frame::Frame;
use super::paths::Paths;
use super::transfer::Transfer;
use crate::analysis::notation;
use crate::ir::{Call, CallId, Function, FunctionId, NodeId, Op, Program};
use crate::lattice::JoinSemilattice;
use crate::support::text;

/// Once the copies have this many more nodes than the program, no further call strings are made.
const MOST_COPIED_NODES: usize = 100_000;
/// The most entry states of one function that get a summary of their own.
const MOST_SUMMARIES: usize = 16;
const MOST_SMALL_SUMMARIES: usize = 81;

#[derive(Clone, Copy, PartialEq)]
pub enum Sensitivity {
    /// Calls are not followed.
    Intraprocedural,
    CallStrings(usize),
    /// A summary for each entry state. This is also what large assumption sets are.
    Functional,
    /// A summary for each of the [`cases`] of an entry state.
    SmallAssumptions,
}

pub enum Identity {
    /// The latest calls, oldest first.
    Calls(Vec<CallId>),
    Entry(Frame),
    /// Takes the calls that would pass a limit.
    Overflow,
}

pub struct Context {
    pub function: FunctionId,
    pub identity: Identity,
    /// The unknown of the function's entry. Its other nodes follow.
    pub base: usize,
    /// The contexts that each call leads to.
    pub links: BTreeMap<NodeId, Vec<usize>>,
}

pub struct Contexts<'a> {
    program: &'a Program,
    pub sensitivity: Sensitivity,
    /// Whether they are labelled as in the books.
    is_book: bool,
    /// The first are those of the program's entries.
    pub all: Vec<Context>,
    pub roots: usize,
    pub unknowns: usize,
    /// `None` is the overflow.
    strings: FxHashMap<(FunctionId, Option<Vec<CallId>>), usize>,
    summaries: IndexVec<FunctionId, Vec<usize>>,
}

impl<'a> Contexts<'a> {
    pub fn new(program: &'a Program, sensitivity: Sensitivity, is_book: bool) -> Self {
        let (summaries, entries) =
            (index_vec![Vec::new(); program.functions.len()], program.entries());
        let (all, strings, roots) = (Vec::new(), FxHashMap::default(), entries.len());
        let mut contexts =
            Contexts { program, sensitivity, is_book, all, roots, unknowns: 0, strings, summaries };
        entries.into_iter().for_each(|entry| _ = contexts.named(entry, Some(Vec::new())));
        contexts
    }

    /// Links each call in the contexts that runs can reach, given the facts so far. Says whether that
    /// changed anything, and gives those contexts.
    pub fn link(&mut self, transfer: Transfer<'_>, facts: &[Paths]) -> (bool, Vec<usize>) {
        let mut reached: Vec<_> = (0..self.roots).collect();
        let mut seen: rustc_hash::FxHashSet<_> = reached.iter().copied().collect();
        let (mut changed, mut done) = (false, 0);
        while let Some(&context) = reached.get(done) {
            let function = self.all[context].function;
            for node in self.program.functions[function].nodes() {
                let Op::Call(call) = &self.program.nodes[node].op else { continue };
                let (transfer, fact) =
                    (Transfer { function, ..transfer }, facts.get(self.unknown(context, node)));
                let callees = transfer.effects.callees[call.site].iter();
                let targets =
                    callees.flat_map(|&callee| self.targets(transfer, context, call, callee, fact));
                let targets = text::distinct(targets);
                reached.extend(targets.iter().filter(|&&target| seen.insert(target)));
                let known = self.all[context].links.entry(node).or_default();
                changed |= std::mem::replace(known, targets) != *known;
            }
            done += 1;
        }
        (changed, reached)
    }

    fn targets(
        &mut self,
        transfer: Transfer<'_>,
        context: usize,
        call: &Call,
        callee: FunctionId,
        fact: Option<&Paths>,
    ) -> Vec<usize> {
        let length = match self.sensitivity {
            Sensitivity::Intraprocedural => 0,
            Sensitivity::CallStrings(length) => length,
            sensitivity @ (Sensitivity::Functional | Sensitivity::SmallAssumptions) => {
                let frames = fact.into_iter().flat_map(Paths::frames);
                let entry = frames
                    .fold(Frame::bottom(), |all, it| all.join(&transfer.enter(call, callee, it)));
                let (entries, most) = match sensitivity {
                    _ if entry.is_bottom() => return Vec::new(),
                    Sensitivity::Functional => (vec![entry], MOST_SUMMARIES),
                    Sensitivity::Intraprocedural
                    | Sensitivity::CallStrings(_)
                    | Sensitivity::SmallAssumptions => (
                        cases(entry, self.program.functions[callee].params.end),
                        MOST_SMALL_SUMMARIES,
                    ),
                };
                return entries
                    .into_iter()
                    .map(|entry| self.summary(callee, entry, most))
                    .collect();
            }
        };
        let Identity::Calls(earlier) = &self.all[context].identity else {
            return vec![self.named(callee, None)];
        };
        let mut calls = [&earlier[..], &[call.site]].concat();
        calls.drain(..calls.len().saturating_sub(length));
        let key = (callee, Some(calls));
        let has_room = self.unknowns < self.program.nodes.len() + MOST_COPIED_NODES
            || self.strings.contains_key(&key);
        vec![self.named(callee, key.1.filter(|_| has_room))]
    }

    fn named(&mut self, function: FunctionId, calls: Option<Vec<CallId>>) -> usize {
        let next = self.all.len();
        let context = *self.strings.entry((function, calls.clone())).or_insert(next);
        if context == next {
            self.add(function, calls.map_or(Identity::Overflow, Identity::Calls));
        }
        context
    }

    fn summary(&mut self, function: FunctionId, entry: Frame, most: usize) -> usize {
        let known = &self.summaries[function];
        let is_for_it =
            |&&it: &&usize| matches!(&self.all[it].identity, Identity::Entry(key) if *key == entry);
        match known.iter().find(is_for_it) {
            Some(&context) => context,
            None if known.len() == most => self.named(function, None),
            None => {
                self.summaries[function].push(self.all.len());
                self.add(function, Identity::Entry(entry))
            }
        }
    }

    fn add(&mut self, function: FunctionId, identity: Identity) -> usize {
        self.all.push(Context { function, identity, base: self.unknowns, links: BTreeMap::new() });
        self.unknowns += self.program.functions[function].nodes().count();
        self.all.len() - 1
    }

    pub fn unknown(&self, context: usize, node: NodeId) -> usize {
        let context = &self.all[context];
        context.base + node.index() - self.program.functions[context.function].entry.index()
    }

    /// The context and the node of an unknown.
    pub fn locate(&self, unknown: usize) -> (usize, NodeId) {
        let context = self.all.partition_point(|it| it.base <= unknown) - 1;
        let Context { function, base, .. } = self.all[context];
        (context, self.program.functions[function].entry + (unknown - base))
    }

    pub fn label(&self, context: usize) -> String {
        let (program, context) = (self.program, &self.all[context]);
        match &context.identity {
            Identity::Calls(calls) => notation::call_string(program, calls, self.is_book),
            // The book's entry state has nothing but the parameters.
            Identity::Entry(entry) if self.is_book && program.rules().is_typed => {
                let function = &program.functions[context.function];
                let hidden = (function.params.end..function.names.len()).collect();
                format!("⊥{}", entry.show(&Function { hidden, ..function.clone() }))
            }
            Identity::Entry(entry) => entry.show(&program.functions[context.function]),
            Identity::Overflow => "all other calls".into(),
        }
    }
}
