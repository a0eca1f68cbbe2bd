//! Which unknowns depend on which.

use crate::support::buckets::Buckets;

#[derive(Clone, Copy, Debug)]
pub struct Edge<L> {
    pub from: usize,
    pub to: usize,
    pub kind: Flow,
    pub label: L,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Flow {
    Plain,
    /// Into a procedure.
    Call,
    /// Out of a procedure that was entered from the unknown `call`, on which the edge also depends.
    Return {
        call: usize,
    },
}

impl<L> Edge<L> {
    pub fn call(&self) -> Option<usize> {
        if let Flow::Return { call } = self.kind { Some(call) } else { None }
    }
}

pub struct Graph<L> {
    edges: Vec<Edge<L>>,
    incoming: Buckets,
    dependent: Buckets,
}

impl<L> Graph<L> {
    pub fn new(unknowns: usize, edges: Vec<Edge<L>>) -> Graph<L> {
        let numbered = || edges.iter().enumerate();
        let sources = numbered().flat_map(|(index, edge)| {
            [edge.from].into_iter().chain(edge.call()).map(move |source| (source, index))
        });
        Graph {
            incoming: Buckets::new(unknowns, numbered().map(|(index, edge)| (edge.to, index))),
            dependent: Buckets::new(unknowns, sources),
            edges,
        }
    }

    pub fn unknowns(&self) -> usize {
        self.incoming.len()
    }

    pub fn edges_into(&self, unknown: usize) -> impl Iterator<Item = &Edge<L>> {
        self.incoming.get(unknown).iter().map(|&index| &self.edges[index])
    }

    /// The edges that read this unknown: as their source, or as the call that they return to.
    pub fn edges_reading(&self, unknown: usize) -> impl Iterator<Item = &Edge<L>> {
        self.dependent.get(unknown).iter().map(|&index| &self.edges[index])
    }
}
