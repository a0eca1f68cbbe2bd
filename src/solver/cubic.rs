//! The cubic solver: the least sets of tokens under `t ∈ x`, `x ⊆ y`, and conditional constraints.

use rustc_hash::FxHashSet;

/// Conditional constraints are left to the caller, so that none is made before its condition holds:
/// it [`watch`](Self::watch)es a variable with a `W`, and is told of each token there.
pub struct Cubic<W> {
    variables: Vec<Variable<W>>,
    members: FxHashSet<(usize, usize)>,
    inclusions: FxHashSet<(usize, usize)>,
    /// Tokens that have reached a variable, and have not been passed on.
    arrived: Vec<(usize, usize)>,
    fired: Vec<(W, usize)>,
}

struct Variable<W> {
    tokens: Vec<usize>,
    supersets: Vec<usize>,
    watchers: Vec<W>,
}

impl<W: Copy> Cubic<W> {
    pub fn new() -> Cubic<W> {
        let (members, inclusions) = Default::default();
        Cubic { variables: Vec::new(), members, inclusions, arrived: Vec::new(), fired: Vec::new() }
    }

    /// A new variable. They are numbered from 0.
    pub fn variable(&mut self) -> usize {
        self.variables.push(Variable {
            tokens: Vec::new(),
            supersets: Vec::new(),
            watchers: Vec::new(),
        });
        self.variables.len() - 1
    }

    /// `token ∈ x`.
    pub fn insert(&mut self, token: usize, x: usize) {
        if self.members.insert((token, x)) {
            self.variables[x].tokens.push(token);
            self.arrived.push((token, x));
        }
    }

    /// `x ⊆ y`. Says whether that is new.
    pub fn include(&mut self, x: usize, y: usize) -> bool {
        let is_new = x != y && self.inclusions.insert((x, y));
        if is_new {
            self.variables[x].supersets.push(y);
            (0..self.tokens(x).len()).for_each(|index| self.insert(self.tokens(x)[index], y));
        }
        is_new
    }

    pub fn watch(&mut self, x: usize, watcher: W) {
        self.fired.extend(self.variables[x].tokens.iter().map(|&token| (watcher, token)));
        self.variables[x].watchers.push(watcher);
    }

    /// Propagates until a watcher meets a token, which may happen twice. `None` means solved.
    pub fn propagate(&mut self) -> Option<(W, usize)> {
        while self.fired.is_empty() {
            let (token, x) = self.arrived.pop()?;
            for index in 0..self.variables[x].supersets.len() {
                self.insert(token, self.variables[x].supersets[index]);
            }
            self.fired.extend(self.variables[x].watchers.iter().map(|&watcher| (watcher, token)));
        }
        self.fired.pop()
    }

    pub fn tokens(&self, x: usize) -> &[usize] {
        &self.variables[x].tokens
    }
}
