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
    /// Everything that is added, in order, if this is set.
    pub journal: Option<Vec<Noted<W>>>,
    /// The length of the journal when solving began.
    given: Option<usize>,
}

#[derive(Clone, Copy)]
pub enum Noted<W> {
    Token(usize, usize),
    /// A token that came along an edge.
    Passed(usize, usize),
    Edge(usize, usize),
    Watcher(usize, W),
}

struct Variable<W> {
    tokens: Vec<usize>,
    supersets: Vec<usize>,
    watchers: Vec<W>,
}

impl<W: Copy> Cubic<W> {
    pub fn new() -> Cubic<W> {
        let (members, inclusions) = Default::default();
        Cubic {
            variables: Vec::new(),
            members,
            inclusions,
            arrived: Vec::new(),
            fired: Vec::new(),
            journal: None,
            given: None,
        }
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
        self.note(Noted::Token(token, x));
        self.pass(token, x);
    }

    fn pass(&mut self, token: usize, x: usize) {
        if self.members.insert((token, x)) {
            self.variables[x].tokens.push(token);
            self.arrived.push((token, x));
            self.note(Noted::Passed(token, x));
        }
    }

    /// `x ⊆ y`. Says whether that is new.
    pub fn include(&mut self, x: usize, y: usize) -> bool {
        let is_new = x != y && self.inclusions.insert((x, y));
        if is_new {
            self.note(Noted::Edge(x, y));
            self.variables[x].supersets.push(y);
            (0..self.tokens(x).len()).for_each(|index| self.pass(self.tokens(x)[index], y));
        }
        is_new
    }

    fn note(&mut self, noted: Noted<W>) {
        self.journal.iter_mut().for_each(|it| it.push(noted));
    }

    /// The constraints that were given, and then all that solving added, as text. Variables that have one name are taken
    /// as one, and no line is said twice.
    pub fn told(
        &self,
        token: impl Fn(usize) -> String,
        variable: impl Fn(usize) -> String,
        watcher: impl Fn(W, &str) -> Vec<String>,
    ) -> [Vec<String>; 2] {
        let mut seen = FxHashSet::default();
        [true, false].map(|wants_given| {
            let all = self.journal.iter().flatten().enumerate();
            let wanted = all.filter(|&(at, noted)| {
                wants_given == (Some(at) < self.given && !matches!(noted, Noted::Passed(..)))
            });
            let lines = wanted.flat_map(|(_, &noted)| match noted {
                Noted::Token(t, x) | Noted::Passed(t, x) => {
                    vec![format!("{} ∈ {}", token(t), variable(x))]
                }
                Noted::Edge(x, y) if variable(x) == variable(y) => Vec::new(),
                Noted::Edge(x, y) => vec![format!("{} ⊆ {}", variable(x), variable(y))],
                Noted::Watcher(x, w) => watcher(w, &variable(x)),
            });
            lines.filter(|line| seen.insert(line.clone())).collect()
        })
    }

    pub fn watch(&mut self, x: usize, watcher: W) {
        self.note(Noted::Watcher(x, watcher));
        self.fired.extend(self.variables[x].tokens.iter().map(|&token| (watcher, token)));
        self.variables[x].watchers.push(watcher);
    }

    /// Propagates until a watcher meets a token, which may happen twice. `None` means solved.
    pub fn propagate(&mut self) -> Option<(W, usize)> {
        self.given = self.given.or(self.journal.as_ref().map(Vec::len));
        while self.fired.is_empty() {
            let (token, x) = self.arrived.pop()?;
            for index in 0..self.variables[x].supersets.len() {
                self.pass(token, self.variables[x].supersets[index]);
            }
            self.fired.extend(self.variables[x].watchers.iter().map(|&watcher| (watcher, token)));
        }
        self.fired.pop()
    }

    pub fn tokens(&self, x: usize) -> &[usize] {
        &self.variables[x].tokens
    }
}
