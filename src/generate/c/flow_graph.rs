//! C programs whose flow graphs are arbitrary, for the tests of the harness itself.
//!
//! Labels and cases stand before any statement at any depth, so there are jumps into loops, loops with several
//! entries, and code that only a jump backward reaches. The arithmetic is unsigned, so no run faults.

use crate::generate::Generator;
use crate::generate::dice::Dice;
use crate::ir::Program;
use crate::syntax::Source;

/// A program reads this many inputs, and uses each only modulo [`VALUES`].
pub const INPUTS: u32 = 3;
pub const VALUES: u32 = 3;

const LABELS: usize = 4;
const HOLE: &str = "/* hole */";

/// A program with one hole, where a statement about the variable `x` can go.
pub struct FlowGraph(String);

impl FlowGraph {
    pub fn from_seed(seed: u64) -> FlowGraph {
        let bytes = Generator::new().bytes(seed);
        let mut writer =
            Writer { dice: Dice::new(&bytes), lines: Vec::new(), can_call: false, cases: None };
        let mut lines = vec![
            "#include <assert.h>\n#include <stdio.h>".into(),
            "extern unsigned __VERIFIER_nondet_uint(void);\nunsigned a, b, c, x;".into(),
        ];
        let has_callee = writer.dice.chance(25);
        if has_callee {
            lines.push("unsigned f(unsigned y) {".into());
            lines.extend(writer.body(4));
        }
        lines.push("int main(void) {\nunsigned y = 1;".into());
        lines.extend(
            ["a", "b", "c"].map(|it| format!("{it} = __VERIFIER_nondet_uint() % {VALUES};")),
        );
        writer.can_call = has_callee;
        lines.extend(writer.body(9));
        let simple = Vec::from_iter((0..lines.len()).filter(|&it| lines[it] == ";"));
        lines[*writer.dice.pick(&simple).expect("each body has one")] = HOLE.into();
        FlowGraph(lines.join("\n") + "\n")
    }

    pub fn with(&self, statement: &str) -> Program {
        let text = self.0.replace(HOLE, statement);
        Program::parse(Source::new("program.c", &text)).unwrap_or_else(|error| panic!("{error}"))
    }
}

struct Writer<'a> {
    dice: Dice<'a>,
    lines: Vec<String>,
    can_call: bool,
    /// The labels that the innermost `switch` has yet to place.
    cases: Option<Vec<String>>,
}

impl Writer<'_> {
    /// With its closing brace.
    fn body(&mut self, size: usize) -> Vec<String> {
        (0..self.dice.within(2..=size)).for_each(|_| self.statement(2, false));
        self.lines.extend([";".into(), "return y;".into()]);
        for label in 0..LABELS {
            let starts = Vec::from_iter((0..self.lines.len()).filter(|&it| {
                !self.lines[it].starts_with('}') && !self.lines[it].starts_with("unsigned")
            }));
            let at = *self.dice.pick(&starts).expect("there is a statement");
            self.lines.insert(at, format!("L{label}:"));
        }
        self.lines.push("}".into());
        std::mem::take(&mut self.lines)
    }

    fn one_of(&mut self, texts: &[&'static str]) -> &'static str {
        self.dice.pick(texts).expect("there is a choice")
    }

    fn test(&mut self) -> String {
        let (left, op) =
            (self.one_of(&["a", "b", "c", "x", "y"]), self.one_of(&["<", "==", "!=", ">"]));
        format!("{left} {op} {}", self.one_of(&["0", "1", "2", "3", "a", "b"]))
    }

    fn block(&mut self, head: String, depth: usize, in_loop: bool, tail: &str) {
        self.lines.push(format!("{head} {{"));
        (0..self.dice.within(1..=3)).for_each(|_| self.statement(depth - 1, in_loop));
        self.lines.push(format!(";\n}}{tail}"));
    }

    fn statement(&mut self, depth: usize, in_loop: bool) {
        let is_case = self.dice.chance(45);
        self.lines.extend(self.cases.as_mut().filter(|_| is_case).and_then(Vec::pop));
        let (test, label) = (self.test(), self.dice.within(0..=LABELS - 1));
        let line = match self.dice.within(0..=if depth > 0 { 19 } else { 12 }) {
            0 | 1 => ";".into(),
            2..=4 => format!("x += {};", self.one_of(&["1", "2", "a", "y"])),
            5 => format!(
                "{} = {};",
                self.one_of(&["y", "a"]),
                self.one_of(&["x", "y + 1", "b ? c : 2"])
            ),
            6 | 7 => format!("goto L{label};"),
            8 | 9 => format!("if ({test}) goto L{label};"),
            10 if in_loop => format!("if ({test}) {};", self.one_of(&["break", "continue"])),
            10 if self.cases.is_some() => "break;".into(),
            11 if self.can_call => "y = f(y);".into(),
            10 | 11 => "y++;".into(),
            12 => "return y;".into(),
            13 | 14 => return self.block(format!("if ({test})"), depth, in_loop, ""),
            15 => return self.block(format!("while ({test})"), depth, true, ""),
            16 => return self.block("do".into(), depth, true, &format!(" while ({test});")),
            17 => return self.block(format!("for (; {test}; y++)"), depth, true, ""),
            _ => {
                let cases = ["default:", "case 2:", "case 0:", "case 1:"].map(String::from);
                let outer = self.cases.replace(cases[self.dice.within(0..=1)..].into());
                let head = format!("switch ({})", self.one_of(&["a", "b", "x + c"]));
                self.block(head, depth, in_loop, "");
                self.cases = outer;
                return;
            }
        };
        self.lines.push(line);
    }
}
