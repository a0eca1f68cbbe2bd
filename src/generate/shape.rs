//! Shapes that analyzers get wrong, and that statements drawn one at a time would hardly ever make.

use super::Generator;
use super::dice::Dice;
use crate::syntax::BinaryOp::{self, *};
use crate::syntax::tree::{Expr, ExprKind, Stmt, StmtKind};

#[derive(Clone, Copy)]
pub enum Shape {
    CallInLoopTest,
    CallsOnBothSides,
    Repointing,
    AllocatorTwice,
    TwoLevelWrite,
    NullTestedTwice,
    LinearGuard,
    TwoComparisons,
    RelationTested,
    LongLoop,
}

impl Shape {
    pub const NAMES: [&str; 10] = [
        "a call in a loop's test",
        "calls on both sides of an assignment",
        "a callee that repoints its caller's pointer",
        "an allocating function called twice",
        "a write through two levels into an outer frame",
        "a pointer tested for null twice, with a write between",
        "a linear guard whose terms are used again",
        "two comparisons of one variable",
        "a test of what an assignment has just related",
        "a loop of 256 to 100,000 turns",
    ];

    pub fn name(self) -> &'static str {
        Shape::NAMES[self as usize]
    }
}

pub fn assign(place: Expr, value: Expr) -> Stmt {
    StmtKind::Assign { place, value }.into()
}

pub fn when(test: Expr, then: Vec<Stmt>) -> Stmt {
    StmtKind::If { test, then, otherwise: Vec::new() }.into()
}

/// What the shapes on integers are made of, in any language.
pub struct Integers {
    /// Two places to read, and one to write.
    pub operands: [Expr; 2],
    pub target: Expr,
    pub constants: [Expr; 2],
}

fn comparison(dice: &mut Dice<'_>) -> BinaryOp {
    dice.weighted(&[(3, Lt), (3, Le), (3, Gt), (3, Ge), (1, Eq), (1, Ne)])
}

fn either_way(dice: &mut Dice<'_>, op: BinaryOp, a: Expr, b: Expr) -> Expr {
    if dice.chance(50) { Expr::binary(op, a, b) } else { Expr::binary(op, b, a) }
}

fn sum(dice: &mut Dice<'_>, a: &Expr, b: &Expr) -> Expr {
    let op = dice.weighted(&[(2, Sub), (1, Add)]);
    either_way(dice, op, a.clone(), b.clone())
}

impl Integers {
    /// One of the shapes that are tests, if the generator may use its operators.
    pub fn guarded(self, generator: &Generator, dice: &mut Dice<'_>) -> Option<Vec<Stmt>> {
        let (shape, statements) = match dice.within(0..=2) {
            0 => (Shape::TwoComparisons, self.two_comparisons(dice)),
            1 => (Shape::LinearGuard, self.linear_guard(dice)),
            _ => (Shape::RelationTested, self.relation_tested(dice)),
        };
        noted(generator, dice, shape, statements)
    }

    /// `if (2*x - y < 7) z = y - 2*x;`, with the three terms in any places.
    fn linear_guard(self, dice: &mut Dice<'_>) -> Vec<Stmt> {
        let Integers { operands, target, constants: [constant, _] } = self;
        let [x, y] = operands.map(|it| match dice.weighted(&[(6, 1), (2, 2), (1, 3)]) {
            1 => it,
            factor => Expr::binary(Mul, Expr::int(factor), it),
        });
        let (again, mut terms) = (sum(dice, &x, &y), [x, y, constant]);
        terms.rotate_left(dice.within(0..=2));
        let (op, pair) = (comparison(dice), sum(dice, &terms[0], &terms[1]));
        let (test, again) = (
            either_way(dice, op, pair.clone(), terms[2].clone()),
            if dice.chance(70) { again } else { pair },
        );
        vec![when(test, vec![assign(target, again)])]
    }

    /// `y = x + 1; if (x != y + 1) …`, with three tests. Each one's constant is at or beside the difference, either way
    /// round. A second assignment may make the difference a range.
    fn relation_tested(self, dice: &mut Dice<'_>) -> Vec<Stmt> {
        let Integers { operands, target: y, .. } = self;
        let x = operands.iter().find(|it| **it != y).unwrap_or(&operands[0]);
        let plus = |base: &Expr, n: i64| match n {
            0 => base.clone(),
            ..0 => Expr::binary(Sub, base.clone(), Expr::int(-n)),
            _ => Expr::binary(Add, base.clone(), Expr::int(n)),
        };
        let mut offsets = vec![dice.signed(3)];
        let mut statements = vec![assign(y.clone(), plus(x, offsets[0]))];
        if dice.chance(50) {
            offsets.push(offsets[0] + dice.weighted(&[(2, 1), (2, -1), (1, 2), (1, -3)]));
            let test = Expr::binary(Gt, x.clone(), Expr::int(dice.signed(2)));
            statements.push(when(test, vec![assign(y.clone(), plus(x, offsets[1]))]));
        }
        // Only the last branch changes anything, so each test meets the same relation.
        for value in [y.clone(), y.clone(), sum(dice, x, &y)] {
            let offset = offsets[dice.within(0..=offsets.len() - 1)];
            let constant = offset + dice.weighted(&[(4, 0), (1, 1), (1, -1)]);
            let (a, b) = if dice.chance(50) { (x, &y) } else { (&y, x) };
            let (left, right) = match dice.chance(70) {
                true => (a.clone(), plus(b, constant)),
                false => (Expr::binary(Sub, a.clone(), b.clone()), Expr::int(constant)),
            };
            let op =
                if dice.chance(40) { dice.weighted(&[(1, Ne), (1, Eq)]) } else { comparison(dice) };
            statements
                .push(when(either_way(dice, op, left, right), vec![assign(y.clone(), value)]));
        }
        statements
    }

    /// `if (x < 3) if (5 > x) z = x;`, or the one test after the other.
    fn two_comparisons(self, dice: &mut Dice<'_>) -> Vec<Stmt> {
        let Integers { operands: [x, y], target, constants } = self;
        let [first, second] = constants.map(|constant| {
            let (op, other) =
                (comparison(dice), if dice.chance(25) { y.clone() } else { constant });
            either_way(dice, op, x.clone(), other)
        });
        let inner = when(second, vec![assign(target.clone(), x.clone())]);
        match dice.within(0..=3) {
            0 => vec![when(first, vec![assign(target, y)]), inner],
            1 => vec![
                StmtKind::If { test: first, then: vec![assign(target, y)], otherwise: vec![inner] }
                    .into(),
            ],
            _ => vec![when(first, vec![inner])],
        }
    }
}

/// The number of turns of a long loop.
pub fn long_turns(dice: &mut Dice<'_>) -> i64 {
    let (least, most) = dice.weighted(&[
        (240, (256, 300)),
        (12, (1000, 1100)),
        (1, (32_768, 33_000)),
        (1, (65_536, 66_000)),
        (1, (99_990, 100_000)),
    ]);
    dice.within(least..=most) as i64
}

/// A loop that takes its counter past the end of a narrow type, and sometimes a sum with it.
pub fn long_loop(
    generator: &Generator,
    dice: &mut Dice<'_>,
    counter: Expr,
    total: Option<Expr>,
) -> Option<Vec<Stmt>> {
    let turns = long_turns(dice);
    let (step, end, strict) = if dice.chance(25) { (Sub, -turns, Gt) } else { (Add, turns, Lt) };
    let advance =
        |place: &Expr, by: Expr| assign(place.clone(), Expr::binary(step, place.clone(), by));
    let mut body = Vec::from_iter(
        total.filter(|_| dice.chance(40)).map(|it| advance(&it, Expr::int(dice.signed(3)))),
    );
    body.push(advance(&counter, Expr::int(1)));
    let steps = turns as u64 * (body.len() as u64 + 1);
    let test =
        Expr::binary(dice.weighted(&[(3, strict), (1, Ne)]), counter.clone(), Expr::int(end));
    let statements = vec![assign(counter, Expr::int(0)), StmtKind::While { test, body }.into()];
    noted(generator, dice, Shape::LongLoop, statements).inspect(|_| dice.made.steps += steps)
}

/// Counts a shape, or gives nothing if it has an operator that the generator may not use.
pub fn noted(
    generator: &Generator,
    dice: &mut Dice<'_>,
    shape: Shape,
    statements: Vec<Stmt>,
) -> Option<Vec<Stmt>> {
    let mut is_allowed = true;
    let mut check = |expr: &Expr| {
        is_allowed &=
            !matches!(expr.kind, ExprKind::Binary(op, ..) if !generator.operators.contains(&op))
    };
    statements.iter().for_each(|outer| {
        outer.walk(&mut |stmt| stmt.exprs().into_iter().for_each(|it| it.walk(&mut check)))
    });
    is_allowed.then(|| dice.made.shapes.push(shape.name())).map(|()| statements)
}
