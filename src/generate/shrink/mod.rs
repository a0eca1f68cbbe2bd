//! Makes a failing program smaller, for as long as it keeps failing.

mod expressions;
mod functions;
mod names;
mod statements;
mod while_language;

use super::nearer::toward_zero;
use crate::syntax::{Language, Syntax};

use crate::concrete::Witness;
use crate::int::Int;
use crate::ir::Program;
use crate::syntax::tree::{ExprKind, Tree};

/// Gives its `n`th way to change a tree, or `None` if it has no more. The result need not be valid,
/// or smaller: those that are not are dropped.
type Pass = fn(&Tree, usize) -> Option<Tree>;

/// Those that remove the most come first.
const TIP_PASSES: &[Pass] = &[
    functions::drop_function,
    statements::drop_statements,
    statements::hoist,
    functions::make_main,
    functions::inline,
    statements::keep_only_expression,
    expressions::replace,
    statements::substitute,
    functions::drop_parameter,
    functions::make_fragment,
    names::drop_unused,
    names::merge,
];

const WHILE_PASSES: &[Pass] = &[
    while_language::drop_procedure,
    statements::drop_statements,
    statements::hoist,
    while_language::make_main,
    while_language::inline,
    while_language::keep_only_value,
    expressions::replace,
    statements::substitute,
    while_language::drop_parameter,
    while_language::merge,
];

/// Bounds the work on a large program, in candidates times their statements.
const EFFORT: usize = 2_000_000;

/// Applies passes until none helps, and then renames. `fails` accepts a candidate.
pub fn shrink_tree(program: &Program, fails: impl FnMut(&Program) -> bool) {
    shrink_in_batches(program, 1, |_| {}, fails);
}

/// The same. In C, `prepare` is first shown up to `batch` of the candidates that come next.
pub fn shrink_in_batches(
    program: &Program,
    batch: usize,
    prepare: impl Fn(&[Program]),
    mut fails: impl FnMut(&Program) -> bool,
) {
    match &program.syntax {
        Syntax::Tree(tree) => shrink_by_passes(tree, fails),
        Syntax::C(_) => super::c::shrink::shrink(program, batch, |candidates| {
            prepare(candidates);
            candidates.iter().position(&mut fails)
        }),
        Syntax::Lambda(_) => super::lambda::shrink(program, fails),
    }
}

fn shrink_by_passes(tree: &Tree, mut fails: impl FnMut(&Program) -> bool) {
    let mut smaller = Smaller { merges: false, ..Smaller::than(tree) };
    smaller.exhaust(&mut fails);
    // Merged variables are harder to read, so they must pay for that by making the program shorter.
    let (apart, length) =
        (smaller.tree.clone(), |it: &Smaller| (it.size.statements, it.size.expressions));
    let before = length(&smaller);
    smaller.merges = true;
    smaller.exhaust(&mut fails);
    if length(&smaller) == before
        && smaller.tree != apart
        && Program::from_tree(&apart).is_ok_and(|it| fails(&it))
    {
        smaller.tree = apart;
    }
    let renamed = match tree.language {
        Language::While => while_language::rename(&smaller.tree),
        _ => names::rename(&smaller.tree),
    };
    if let Ok(renamed) = Program::from_tree(&renamed) {
        fails(&renamed);
    }
}

/// The valid programs that are one change smaller than a given one.
pub struct Smaller {
    tree: Tree,
    size: Size,
    pass: usize,
    n: usize,
    effort: usize,
    /// Whether to use the last pass, which merges variables.
    merges: bool,
}
impl Smaller {
    /// Applies passes until none helps.
    fn exhaust(&mut self, fails: &mut impl FnMut(&Program) -> bool) {
        loop {
            let before = self.size.clone();
            (self.pass, self.n) = (0, 0);
            while let Some(candidate) = self.next() {
                if let Some(tree) = candidate.syntax.tree().filter(|_| fails(&candidate)) {
                    self.go_on_from(tree);
                }
            }
            if self.size == before {
                return;
            }
        }
    }

    pub fn than(tree: &Tree) -> Smaller {
        let tree = tree.clone();
        Smaller { size: measure(&tree), tree, pass: 0, n: 0, effort: 0, merges: true }
    }

    /// Takes the last candidate as the program to shrink, and stays at the same place in the pass.
    fn go_on_from(&mut self, candidate: &Tree) {
        (self.tree, self.size) = (candidate.clone(), measure(candidate));
        self.n -= 1;
    }
}

impl Iterator for Smaller {
    type Item = Program;

    fn next(&mut self) -> Option<Program> {
        let passes = match self.tree.language {
            Language::Tip => TIP_PASSES,
            Language::While => WHILE_PASSES,
            Language::Lambda | Language::C | Language::Own => &[],
        };
        let passes = &passes[..passes.len().saturating_sub(usize::from(!self.merges))];
        while self.effort < EFFORT {
            let Some(candidate) = passes.get(self.pass)?(&self.tree, self.n) else {
                (self.pass, self.n) = (self.pass + 1, 0);
                continue;
            };
            let size = measure(&candidate);
            (self.n, self.effort) = (self.n + 1, self.effort + size.statements + 20);
            let parsed = (size < self.size).then(|| Program::from_tree(&candidate).ok()).flatten();
            if let Some(program) =
                parsed.filter(|it| it.syntax.tree().is_some_and(|it| measure(it) < self.size))
            {
                return Some(program);
            }
        }
        None
    }
}

/// Compared field by field. Each accepted candidate is smaller, so shrinking ends.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Size {
    functions: usize,
    statements: usize,
    expressions: usize,
    /// Parameters count twice, so that a fragment is preferred.
    variables: usize,
    /// An input is simpler than a variable, and a literal simpler still.
    leaves: usize,
    /// A negative literal counts a little more than its absolute value.
    magnitude: Int,
}

fn measure(tree: &Tree) -> Size {
    let (mut expressions, mut variables, mut leaves, mut magnitude) =
        (0, tree.globals().len(), 0, Int::ZERO);
    for function in &tree.functions {
        variables += function.variables().count()
            + function.params.len()
            + usize::from(function.res().is_some());
        function.each_expr(&mut |expr| {
            expressions += 1;
            match &expr.kind {
                ExprKind::Int(n) => {
                    magnitude = &magnitude + &(&(n + n) - &(*n < Int::ZERO).into()).abs()
                }
                ExprKind::Input => leaves += 1,
                _ => leaves += 2,
            }
        });
    }
    let statements =
        tree.statements() + tree.functions.iter().filter(|it| it.result.is_some()).count();
    Size { functions: tree.functions.len(), statements, expressions, variables, leaves, magnitude }
}

/// Moves the numbers of a witness toward 0. `fails` gives what a failing run really used of them.
pub fn shrink_witness(mut best: Witness, mut fails: impl FnMut(&Witness) -> Option<Witness>) {
    fn number(witness: &mut Witness, index: usize) -> Option<&mut Int> {
        witness.input.iter_mut().chain(&mut witness.initial).nth(index)
    }

    let (mut index, mut tries) = (0, 0);
    while let Some(n) = number(&mut best, index).filter(|_| tries < 5000) {
        let smaller = toward_zero(n).into_iter().find_map(|nearer| {
            let mut candidate = best.clone();
            *number(&mut candidate, index)? = nearer;
            tries += 1;
            fails(&candidate)
        });
        match smaller {
            Some(smaller) => best = smaller,
            None => index += 1,
        }
    }
}

/// Counts down to the `n`th of a pass's opportunities.
struct Nth(Option<usize>);

impl Nth {
    /// Whether this opportunity is the one.
    fn next(&mut self) -> bool {
        self.among(1).is_some()
    }

    /// Which of the next `count` opportunities is the one, if any is.
    fn among(&mut self, count: usize) -> Option<usize> {
        let n = self.0?;
        self.0 = n.checked_sub(count);
        self.0.is_none().then_some(n)
    }
}

/// A copy of the tree with `change` applied, if that came to its `n`th opportunity.
fn edit(tree: &Tree, n: usize, change: impl FnOnce(&mut Tree, &mut Nth)) -> Option<Tree> {
    let (mut tree, mut nth) = (tree.clone(), Nth(Some(n)));
    change(&mut tree, &mut nth);
    nth.0.is_none().then_some(tree)
}
