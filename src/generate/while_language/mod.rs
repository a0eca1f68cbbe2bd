//! Whole WHILE programs: their procedures and their main statement.
//!
//! A name says what its variable is meant to hold, so a parameter that hides a global holds the same.

mod dialect;
mod expression;
mod heap;
mod statement;

use super::Generator;
use super::dice::Dice;
use super::program::function_name;
use super::shape::assign;
use super::style::Style;
use crate::support::text;
use crate::syntax::Language;
use crate::syntax::tree::{Expr, ExprKind, Function, Name, Procedure, Tree};

const INTEGERS: [&str; 6] = ["x", "y", "z", "u", "v", "w"];
const POINTERS: [&str; 3] = ["p", "q", "r"];
/// The first parameter of a procedure that may recur. It falls with each such call.
const FUEL: &str = "n";

struct Heading {
    params: Vec<&'static str>,
    res: Option<&'static str>,
}

/// The fields that the cells of one program have.
#[derive(Clone, Copy)]
struct Cells {
    links: &'static [&'static str],
    has_value: bool,
}

/// The state of the generator while it writes one procedure, or the main statement.
struct Writer<'a, 'b> {
    dice: &'a mut Dice<'b>,
    generator: &'a Generator,
    style: &'a Style,
    /// Set if the program uses the heap.
    cells: Option<Cells>,
    headings: &'a [Heading],
    /// Which procedure this is. It may call those before it freely, and the rest only under a guard.
    index: usize,
    /// The integer variables that may be written.
    integers: Vec<String>,
    /// Those that a loop or a recursion counts with, which may only be read.
    counters: Vec<String>,
    /// How many more statements to write.
    budget: usize,
    /// Compound expressions written so far, to be repeated.
    written: Vec<Expr>,
}

pub fn generate(generator: &Generator, dice: &mut Dice<'_>) -> Tree {
    let style = Style::draw(generator, dice);
    let cells = (generator.pointers && dice.chance(34)).then(|| Cells {
        links: if dice.chance(30) { &["left", "right"] } else { &["next"] },
        has_value: dice.chance(40),
    });
    let globals = &INTEGERS[..dice.within(2..=(3 + style.size / 8).min(INTEGERS.len()))];
    let headings: Vec<_> = (0..style.functions)
        .map(|_| Heading::draw(dice, style.recursion, cells.is_some()))
        .collect();
    let share = style.size / (style.functions + 2);
    let mut lists = Vec::new();
    let functions = (0..=style.functions).map(|index| {
        let budget =
            if index < style.functions { share } else { style.size - share * style.functions };
        Writer {
            dice: &mut *dice,
            generator,
            style: &style,
            cells,
            headings: &headings,
            index,
            integers: globals.iter().map(|&name| name.to_owned()).collect(),
            counters: Vec::new(),
            budget: budget.max(1),
            written: Vec::new(),
        }
        .function(&mut lists)
    });
    let functions = functions.collect();
    Tree { lists, ..Tree::new(Language::While, functions) }
}

impl Heading {
    fn draw(dice: &mut Dice<'_>, recursion: bool, heap: bool) -> Heading {
        let pointer = 3 * usize::from(heap);
        let names =
            [(4, "a"), (3, "b"), (2, "c"), (2, "x"), (2, "y"), (pointer, "p"), (pointer, "q")];
        let drawn: Vec<_> = (0..dice.within(0..=3)).map(|_| dice.weighted(&names)).collect();
        let mut params = text::distinct(drawn);
        let res = params.pop_if(|_| dice.chance(75));
        params.splice(0..0, recursion.then_some(FUEL));
        Heading { params, res }
    }
}

impl Writer<'_, '_> {
    /// The main statement may add to the variables that start as `lists`.
    fn function(mut self, lists: &mut Vec<(Name, Option<Name>)>) -> Function {
        let (heading, mut body) = (self.headings.get(self.index), Vec::new());
        for &name in heading.iter().flat_map(|it| it.params.iter().chain(&it.res)) {
            match name {
                FUEL => self.counters.push(name.into()),
                _ if POINTERS.contains(&name) => {}
                _ => self.integers.push(name.into()),
            }
        }
        let res = heading.and_then(|it| it.res);
        match (heading, res) {
            (None, _) => self.first_values(&mut body),
            (_, Some(res)) if POINTERS.contains(&res) => {
                let value =
                    if self.dice.chance(70) { Expr::name("r") } else { ExprKind::Null.into() };
                body.push(assign(Expr::name(res), value));
            }
            _ => {}
        }
        // A procedure that nothing calls would only be dead code.
        let mut due = self.index.checked_sub(1);
        while self.budget > 0 {
            if let Some(callee) = due.take_if(|_| self.dice.chance(35)) {
                body.push(self.call(callee, None));
            }
            self.statement(0, &mut body);
        }
        body.extend(due.map(|callee| self.call(callee, None)));
        if let Some(res) = res.filter(|it| !POINTERS.contains(it) && self.dice.chance(60)) {
            body.push(assign(Expr::name(res), self.integer(1)));
        }
        if heading.is_none() && self.generator.plain.is_none() && self.dice.chance(15) {
            self.add_course_statements(&mut body);
            lists.extend(self.add_list(&mut body));
        }
        let function = Function::fragment(Vec::new(), body);
        let Some(heading) = heading else { return function };
        Function {
            name: function_name(self.index).as_str().into(),
            params: heading.params.iter().map(|&name| name.into()).collect(),
            procedure: Some(Procedure { res: res.map(Name::from), ..Procedure::default() }),
            ..function
        }
    }

    /// Whether to make a mistake here.
    fn slip(&mut self) -> bool {
        self.style.sloppy && self.dice.chance(4)
    }
}
