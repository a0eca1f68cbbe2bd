//! Which unknowns depend on which.

#[derive(Debug)]
pub struct Edge<L> {
    pub from: usize,
    pub to: usize,
    pub label: L,
}

pub struct Graph<L> {
    edges: Vec<Edge<L>>,
    /// For each unknown, indices into `edges`.
    incoming: Vec<Vec<usize>>,
    outgoing: Vec<Vec<usize>>,
}

impl<L> Graph<L> {
    pub fn new(unknowns: usize) -> Graph<L> {
        let lists = || vec![Vec::new(); unknowns];
        Graph { edges: Vec::new(), incoming: lists(), outgoing: lists() }
    }

    pub fn unknowns(&self) -> usize {
        self.incoming.len()
    }

    pub fn connect(&mut self, edge: Edge<L>) {
        self.incoming[edge.to].push(self.edges.len());
        self.outgoing[edge.from].push(self.edges.len());
        self.edges.push(edge);
    }

    pub fn edges_into(&self, unknown: usize) -> impl Iterator<Item = &Edge<L>> {
        self.incoming[unknown].iter().map(|&index| &self.edges[index])
    }

    pub fn edges_from(&self, unknown: usize) -> impl Iterator<Item = &Edge<L>> {
        self.outgoing[unknown].iter().map(|&index| &self.edges[index])
    }
}
