//! The state of the generator, and the ways in which it chooses among forms.

use std::rc::Rc;

use super::construct::Construct;
use super::mix::Mix;
use super::objects::{Objects, Part, Place};
use super::tree::{Expr, Kind, Object, Walk};
use super::types::{Signature, Type};
use crate::generate::Generator;
use crate::generate::dice::Dice;
use crate::generate::style::Style;
use crate::syntax::{BinaryOp, MachineOp};

/// Tests and expressions hold each other. Chance soon ends that, but a fuzzer's bytes need not.
const MOST_OPEN_FORMS: usize = 32;

/// A way to make something, with its weight. It is given the depth that is left for an expression, or the level of
/// nesting of a statement. It gives nothing if the program lacks what it needs.
pub type Form<'a, 'b, T> = (usize, Construct, fn(&mut Builder<'a, 'b>, usize) -> Option<T>);

/// What a statement may do where it stands.
#[derive(Clone, Copy, Default)]
pub struct Context {
    pub may_break: bool,
    pub may_continue: bool,
    /// Whether a jump may come in anywhere, so that nothing can be declared.
    pub is_open: bool,
    /// Whether it is within a statement expression.
    pub is_operand: bool,
}

/// What has just been written. Analyzers go wrong in what they learn from one test and use at the next.
#[derive(Clone, Default)]
pub struct Recent {
    /// The place that the latest test was about.
    pub focus: Option<Expr>,
    /// The two sides of a comparison or an assignment.
    pub related: Option<[Expr; 2]>,
    pub expression: Option<Expr>,
    /// The test of the innermost `if`.
    pub guard: Option<Expr>,
}

pub struct Builder<'a, 'b> {
    pub dice: &'a mut Dice<'b>,
    pub generator: &'a Generator,
    pub style: Style,
    pub mix: Mix,
    /// The integer types under all their names, with their weights.
    pub types: Vec<(usize, Type)>,
    /// The enumerators and the macros.
    pub named_constants: Vec<Expr>,
    pub last_constant: Option<Expr>,
    pub objects: Objects,
    /// That of the function being written.
    pub signature: Option<Rc<Signature>>,
    pub is_in_main: bool,
    pub context: Context,
    pub recent: Recent,
    /// How many more statements to write.
    pub budget: usize,
    /// The names of the library that the program has taken for itself.
    pub namesakes: Vec<&'static str>,
    /// The structs that are declared at file scope.
    pub records: Vec<Type>,
    /// The program's own function that allocates, if it has one.
    pub wrapper: Option<Rc<Object>>,
    names: usize,
    /// How many forms are being made, one within another.
    open_forms: usize,
}

impl<'a, 'b> Builder<'a, 'b> {
    pub fn new(generator: &'a Generator, dice: &'a mut Dice<'b>) -> Self {
        let mut style = Style::draw(generator, dice);
        style.loops &= generator.c.loops;
        let mix = Mix::draw(generator, &style, dice);
        Builder {
            types: mix.types.iter().map(|&it| (it.weight, it.into())).collect(),
            dice,
            generator,
            style,
            mix,
            named_constants: Vec::new(),
            last_constant: None,
            objects: Objects::default(),
            signature: None,
            is_in_main: false,
            context: Context::default(),
            recent: Recent::default(),
            budget: 0,
            namesakes: Vec::new(),
            records: Vec::new(),
            wrapper: None,
            names: 0,
            open_forms: 0,
        }
    }

    /// Whether to use a construct here. If so, it is counted.
    pub fn takes(&mut self, construct: Construct, percent: usize) -> bool {
        let is_taken = self.mix.has(construct) && self.dice.chance(percent);
        self.dice.made.shapes.extend(construct.name().filter(|_| is_taken));
        is_taken
    }

    /// Tries a few of the forms that are in the mix, until one gives something that the settings allow.
    pub fn one_of<T: Walk>(&mut self, depth: usize, forms: &[Form<'a, 'b, T>]) -> Option<T> {
        (self.open_forms < MOST_OPEN_FORMS).then_some(())?;
        self.open_forms += 1;
        let made = (0..3).find_map(|_| {
            let weights = forms.iter().map(|it| it.0 * usize::from(self.mix.has(it.1)));
            let (_, construct, form) = forms[self.dice.weighted_index(weights)?];
            self.attempt(|this| {
                this.dice.made.shapes.extend(construct.name());
                form(this, depth)
            })
        });
        self.open_forms -= 1;
        made
    }

    /// If nothing comes of it, what it has declared and counted is forgotten.
    pub fn attempt<T: Walk>(&mut self, make: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let before = (self.objects.len(), self.dice.made.shapes.len());
        let made = make(self).filter(|it| self.mix.is_unlimited || it.all(&|it| self.allows(it)));
        if made.is_none() {
            if self.objects.len() > before.0 {
                self.recent = Recent::default();
            }
            self.objects.truncate(before.0);
            self.dice.made.shapes.truncate(before.1);
        }
        made
    }

    /// Whether the settings allow an expression's own type and operator.
    fn allows(&self, expr: &Expr) -> bool {
        let limits = &self.generator.c;
        let other = |symbol| limits.others.contains(&symbol);
        let operator = |op| match op {
            MachineOp::Binary(op) => self.generator.operators.contains(&op),
            MachineOp::Bit(op) => limits.bit_operators.contains(&op),
        };
        expr.ty.basic().is_none_or(|it| limits.types.contains(&it.int))
            && match *expr.kind {
                Kind::Binary(op, ..) | Kind::Assign(_, Some(op), _) => operator(op),
                Kind::Prefix("++", _) | Kind::Postfix(_, "++") => {
                    operator(MachineOp::Binary(BinaryOp::Add))
                }
                Kind::Prefix("--", _) | Kind::Postfix(_, "--") => {
                    operator(MachineOp::Binary(BinaryOp::Sub))
                }
                Kind::Prefix(symbol @ ("-" | "~" | "!"), _) => other(symbol),
                Kind::Logic(op, ..) => other(op.symbol_in_c()),
                Kind::Conditional(..) => other("?:"),
                _ => true,
            }
    }

    /// What `make` declares ends with it.
    pub fn scoped<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> T {
        let (known, recent) = (self.objects.len(), self.recent.clone());
        self.objects.depth += 1;
        let made = make(self);
        self.objects.depth -= 1;
        self.objects.truncate(known);
        self.recent = recent;
        made
    }

    pub fn within<T>(&mut self, context: Context, make: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.context, context);
        (make(self), self.context = outer).0
    }

    /// `make` does not write the object by its name.
    pub fn reserving<T>(&mut self, object: &Rc<Object>, make: impl FnOnce(&mut Self) -> T) -> T {
        let before = self.objects.reserve(object, true);
        (make(self), self.objects.reserve(object, before)).0
    }

    /// Whether the current function may take inputs, print, end the run, and write what its caller sees.
    pub fn may_act(&self) -> bool {
        self.signature.as_ref().is_some_and(|it| it.has_effects)
    }

    /// Whether to risk undefined behaviour here.
    pub fn slips(&mut self) -> bool {
        self.dice.chance(if self.style.sloppy { 20 } else { 2 })
    }

    pub fn one<T: Copy>(&mut self, items: &[T]) -> T {
        *self.dice.pick(items).expect("there is a choice")
    }

    /// Any place that is wanted.
    pub fn place(&mut self, is_wanted: impl Fn(&Place<'_>) -> bool) -> Option<Expr> {
        let wanted =
            smallvec::SmallVec::<[_; 16]>::from_iter(self.objects.places().filter(is_wanted));
        self.dice.pick(&wanted).map(Place::expr)
    }

    /// The same, to select parts from.
    pub fn whole(&mut self, is_wanted: impl Fn(&Place<'_>) -> bool) -> Option<(Rc<Object>, Part)> {
        let wanted = Vec::from_iter(self.objects.places().filter(is_wanted));
        self.dice.pick(&wanted).map(Place::as_part)
    }

    pub fn some_type(&mut self) -> Type {
        let index = self.dice.weighted_index(self.types.iter().map(|it| it.0));
        self.types[index.unwrap_or(0)].1.clone()
    }

    /// One that nothing else in the program has.
    pub fn name(&mut self, stem: Option<&str>) -> String {
        const LETTERS: [&str; 12] = ["x", "y", "z", "a", "b", "c", "d", "e", "u", "v", "w", "n"];
        self.names += 1;
        match (stem, LETTERS.get(self.names - 1)) {
            (None, Some(&letter)) => letter.into(),
            _ => format!("{}{}", stem.unwrap_or("t"), self.names),
        }
    }
}
