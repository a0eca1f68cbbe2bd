//! The text so far, and what it has declared.

use std::collections::BTreeSet;

use super::types::{CType, TYPES};
use crate::generate::Generator;
use crate::generate::dice::Dice;
use crate::generate::style::Style;
use crate::syntax::{BinaryOp, MachineOp};

#[derive(Clone)]
pub struct Variable {
    /// A name, or `*p`.
    pub text: String,
    pub ty: &'static CType,
    /// A loop counts with it, or it belongs to the caller of a function that has no effects.
    pub is_reserved: bool,
}

#[derive(Clone)]
pub struct Callee {
    /// A name, or a pointer's.
    pub name: String,
    pub result: &'static CType,
    /// Each type, and whether the parameter points to one.
    pub params: Vec<(&'static CType, bool)>,
    pub has_effects: bool,
    /// Whether its first parameter bounds the depth of a recursion.
    pub recurses: bool,
}

pub struct Writer<'a, 'b> {
    pub dice: &'a mut Dice<'b>,
    pub generator: &'a Generator,
    pub style: Style,
    /// This program's share of the types and of the operators that compute.
    pub types: Vec<(usize, &'static CType)>,
    pub operators: Vec<MachineOp>,
    /// Those in scope, the newest last.
    pub variables: Vec<Variable>,
    pub callees: Vec<Callee>,
    /// The function being written.
    pub current: Callee,
    /// The variable that the latest test was about. Analyzers go wrong in what they learn from one.
    pub focus: Option<Variable>,
    pub budget: usize,
    pub is_in_loop: bool,
    names: usize,
    depth: usize,
    sources: BTreeSet<(&'static str, &'static str)>,
    text: String,
}

impl<'a, 'b> Writer<'a, 'b> {
    pub fn new(generator: &'a Generator, dice: &'a mut Dice<'b>) -> Self {
        let (mut style, limits) = (Style::draw(generator, dice), &generator.c);
        style.loops &= limits.loops;
        let some = Vec::from_iter(
            limits
                .types
                .iter()
                .filter(|it| dice.chance(25 + 4 * it.weight))
                .map(|&it| (it.weight, it)),
        );
        let types = if some.is_empty() {
            vec![(1, limits.types.first().copied().unwrap_or(&TYPES[0]))]
        } else {
            some
        };
        let bits =
            limits.bit_operators.iter().filter(|_| dice.chance(45)).map(|&op| MachineOp::Bit(op));
        let operators =
            style.arithmetic.iter().map(|&op| MachineOp::Binary(op)).chain(bits).collect();
        let current = Callee {
            name: "main".into(),
            result: &TYPES[0],
            params: Vec::new(),
            has_effects: true,
            recurses: false,
        };
        let (variables, callees, focus, budget, is_in_loop, names, depth, sources, text) =
            Default::default();
        Writer {
            dice,
            generator,
            style,
            types,
            operators,
            variables,
            callees,
            current,
            focus,
            budget,
            is_in_loop,
            names,
            depth,
            sources,
            text,
        }
    }

    pub fn line(&mut self, line: impl AsRef<str>) {
        let line = line.as_ref();
        self.depth -= usize::from(line.starts_with('}'));
        self.text.extend([&"  ".repeat(self.depth), line, "\n"]);
        self.depth += usize::from(line.ends_with('{'));
    }

    pub fn some_type(&mut self) -> &'static CType {
        self.dice.weighted(&self.types)
    }

    pub fn may_use(&self, operators: &[BinaryOp]) -> bool {
        operators.iter().all(|op| self.generator.operators.contains(op))
    }

    pub fn may_write(&self, operator: &str) -> bool {
        self.generator.c.others.contains(&operator)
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

    pub fn declare(&mut self, text: &str, ty: &'static CType, is_reserved: bool) {
        self.variables.push(Variable { text: text.into(), ty, is_reserved });
    }

    pub fn input(&mut self, ty: &'static CType) -> String {
        let result = if ty.source == "char" { "char" } else { ty.name };
        self.sources.insert((ty.source, result));
        format!("__VERIFIER_nondet_{}()", ty.source)
    }

    /// What `write` declares ends with it.
    pub fn scoped(&mut self, write: impl FnOnce(&mut Self)) {
        let known = (self.variables.len(), self.callees.len());
        write(self);
        self.variables.truncate(known.0);
        self.callees.truncate(known.1);
        self.focus.take_if(|focus| self.variables.iter().all(|it| it.text != focus.text));
    }

    pub fn finish(self) -> String {
        let uses = |words: &[&str]| words.iter().any(|word| self.text.contains(word));
        let headers = [("limits", uses(&["_MAX", "_MIN"])), ("stdio", uses(&["printf"]))];
        let headers = headers
            .into_iter()
            .filter(|&(_, is_used)| is_used)
            .map(|(name, _)| format!("#include <{name}.h>\n"));
        let sources = self
            .sources
            .iter()
            .map(|(source, result)| format!("extern {result} __VERIFIER_nondet_{source}(void);\n"));
        String::from_iter(headers.chain(sources)) + &self.text
    }
}
