//! Sets of shape graphs.

use super::graph::select;
use crate::claims::shape::ShapeGraph;
use crate::ir::Function;
use crate::lattice::JoinSemilattice;

/// Graphs of which none covers another, ordered by what they cover.
#[derive(Clone, Debug, Default)]
pub struct Graphs {
    /// In ascending order.
    pub all: Vec<ShapeGraph>,
    /// In the book each graph describes its heaps exactly, and so covers only itself.
    is_exact: bool,
}

impl Graphs {
    pub fn new(is_exact: bool) -> Graphs {
        Graphs { all: Vec::new(), is_exact }
    }

    pub fn with(mut self, graphs: impl IntoIterator<Item = ShapeGraph>) -> Graphs {
        graphs.into_iter().for_each(|graph| self.add(graph));
        self
    }

    /// Those that have the same S as this one. The list is sorted, so they are together.
    fn alike(&self, graph: &ShapeGraph) -> std::ops::Range<usize> {
        self.all.partition_point(|it| it.state < graph.state)
            ..self.all.partition_point(|it| it.state <= graph.state)
    }

    fn covers(&self, graph: &ShapeGraph) -> bool {
        match self.is_exact {
            true => self.all.binary_search(graph).is_ok(),
            false => self.all[self.alike(graph)].iter().any(|known| known.covers(graph)),
        }
    }

    pub fn add(&mut self, graph: ShapeGraph) {
        if !self.covers(&graph) {
            let is_exact = self.is_exact;
            self.all
                .extract_if(self.alike(&graph), |known| !is_exact && graph.covers(known))
                .for_each(drop);
            self.all.insert(self.all.partition_point(|known| *known < graph), graph);
        }
    }

    /// The graphs over the variables that have names.
    pub fn visible_in(&self, function: &Function) -> Vec<ShapeGraph> {
        let visible = |var| function.is_visible(var).then_some(var.index());
        let graphs =
            self.all.iter().map(|graph| select(graph, function.names.indices().map(visible)));
        Graphs::new(self.is_exact).with(graphs).all
    }
}

impl PartialEq for Graphs {
    fn eq(&self, other: &Graphs) -> bool {
        self.all == other.all
    }
}

impl JoinSemilattice for Graphs {
    fn bottom() -> Graphs {
        Graphs::default()
    }

    fn leq(&self, other: &Graphs) -> bool {
        self.all.iter().all(|graph| other.covers(graph))
    }

    fn join(&self, other: &Graphs) -> Graphs {
        Graphs::new(self.is_exact || other.is_exact)
            .with(self.all.iter().chain(&other.all).cloned())
    }
}
