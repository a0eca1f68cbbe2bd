//! Functions and statements.

use super::expression::Binding;
use super::types::{TYPES, promoted};
use super::writer::{Callee, Variable, Writer};
use crate::generate::count::Count;
use crate::generate::statement::MAX_NESTING;
use crate::syntax::BinaryOp::{Add, Gt, Lt, Ne, Sub};

/// A form of statement. It gives nothing, and writes nothing, if the function lacks what the form needs.
type Form<'a, 'b> = fn(&mut Writer<'a, 'b>, usize) -> Option<()>;

impl<'a, 'b> Writer<'a, 'b> {
    pub fn global(&mut self) {
        let (ty, name) = (self.some_type(), self.name(Some("g")));
        let value = if self.dice.chance(70) {
            format!(" = {}", self.constant(ty.int).text)
        } else {
            String::new()
        };
        self.line(format!("{} {name}{value};", ty.name));
        self.declare(&name, ty, false);
    }

    pub fn function(&mut self, budget: usize) {
        let (has_effects, recurses) = (
            self.dice.chance(50),
            self.style.recursion && self.may_use(&[Gt, Sub]) && self.dice.chance(40),
        );
        let count = self.dice.within(1..=3);
        let params = (0..count).map(|index| match index == 0 && recurses {
            true => (
                self.types.iter().map(|it| it.1).find(|it| it.int.bits() > 1).unwrap_or(&TYPES[0]),
                false,
            ),
            false => (self.some_type(), has_effects && self.style.pointers && self.dice.chance(50)),
        });
        let params = Vec::from_iter(params);
        let callee = Callee {
            params,
            name: self.name(Some("f")),
            result: self.some_type(),
            has_effects,
            recurses,
        };
        self.current = callee.clone();
        self.scoped(|this| {
            let outer = this.variables.len();
            this.variables.iter_mut().for_each(|global| global.is_reserved = !has_effects);
            let params = callee.params.iter().enumerate().map(|(index, &(ty, is_pointer))| {
                let name =
                    if is_pointer { format!("*{}", this.name(Some("p"))) } else { this.name(None) };
                this.declare(&name, ty, index == 0 && recurses);
                format!("{} {name}", ty.name)
            });
            let params = crate::support::text::join(params, ", ");
            this.line(format!("static {} {}({params}) {{", callee.result.name, callee.name));
            this.body(budget);
            let fuel = this.variables[outer].text.clone();
            if let Some(call) = recurses.then(|| this.call(&callee, 0)).flatten() {
                let rest = &call.text[callee.name.len() + 2..];
                this.line(format!("if ({fuel} > 0) return {}({fuel} - 1{rest};", callee.name));
            }
            this.leave();
            this.line("}");
        });
        self.variables.iter_mut().for_each(|global| global.is_reserved = false);
        self.callees.push(callee);
    }

    pub fn main(&mut self, budget: usize) {
        self.current = Callee {
            name: "main".into(),
            result: &TYPES[0],
            params: Vec::new(),
            has_effects: true,
            recurses: false,
        };
        self.line("int main(void) {");
        for index in 0..self.dice.within(1..=3) {
            let (ty, name) = (self.some_type(), self.name(None));
            let value = if index == 0 || self.dice.chance(65) {
                self.input(ty)
            } else {
                self.constant(ty.int).text
            };
            self.line(format!("{} {name} = {value};", ty.name));
            self.declare(&name, ty, false);
        }
        // A function that nothing calls would only be dead code.
        self.callees.last().cloned().and_then(|callee| self.call_of(&callee));
        self.body(budget);
        self.print(0);
        self.line("return 0;");
        self.line("}");
    }

    fn body(&mut self, budget: usize) {
        self.budget = budget;
        while self.budget > 0 {
            self.statement(0);
        }
    }

    fn statement(&mut self, level: usize) {
        self.budget = self.budget.saturating_sub(1);
        let weight = |wanted: bool, weight: usize| if wanted { weight } else { 0 };
        let (nests, acts) = (level < MAX_NESTING && self.budget > 0, self.current.has_effects);
        let forms: [(usize, Form<'a, 'b>); 14] = [
            (10, Self::assignment),
            (9, Self::declaration),
            (8, Self::update),
            (weight(acts, 2), Self::print),
            (weight(!self.callees.is_empty(), 4), Self::call_statement),
            (weight(self.style.pointers, 4), Self::pointer),
            (weight(self.style.function_values, 2), Self::function_pointer),
            (3, Self::early_exit),
            (weight(nests, 12), Self::branch),
            (weight(nests, 2), Self::switch),
            (weight(nests, 1), Self::skip),
            (weight(nests && self.style.loops, 4), Self::counting_loop),
            (weight(nests && self.style.loops, 1), Self::counting_down),
            (weight(nests && self.style.loops && acts, 1), Self::loop_on_input),
        ];
        if self.dice.weighted(&forms)(self, level).is_none() {
            self.declaration(level);
        }
    }

    fn block(&mut self, level: usize) {
        self.scoped(|this| {
            (0..this.dice.length(this.budget)).for_each(|_| this.statement(level + 1))
        });
    }

    fn target(&mut self) -> Option<Variable> {
        let free = Vec::from_iter(self.variables.iter().filter(|it| !it.is_reserved));
        self.dice.pick(&free).map(|&it| it.clone())
    }

    fn value(&mut self, ty: &'static super::types::CType) -> String {
        match self.dice.weighted(&[(16, 0), (3, 1), (2 * usize::from(self.current.has_effects), 2)])
        {
            0 => self.expr(self.style.depth).text,
            1 => self.constant(ty.int).text,
            _ => self.input(ty),
        }
    }

    fn declaration(&mut self, _: usize) -> Option<()> {
        let (ty, name) = (self.some_type(), self.name(None));
        let value = self.value(ty);
        match self.dice.within(0..=19) {
            0 => self.line(format!("{} {name}; {name} = {value};", ty.name)),
            1 if self.current.has_effects => {
                self.line(format!("static {} {name} = 1; {name} = {value};", ty.name))
            }
            _ => self.line(format!("{} {name} = {value};", ty.name)),
        }
        self.declare(&name, ty, false);
        Some(())
    }

    fn assignment(&mut self, _: usize) -> Option<()> {
        let (target, other) = (self.target()?, self.target()?);
        // Two names are two variables, where a pointer may be either.
        let are_apart = target.text != other.text
            && !target.text.starts_with('*')
            && !other.text.starts_with('*')
            && self.may_use(&[Add, Sub]);
        let value = match self.dice.within(0..=19) {
            0 if are_apart => format!("{}++", other.text),
            1 if are_apart => format!("--{}", other.text),
            2 if are_apart => format!("{} = {}", other.text, self.constant(other.ty.int).text),
            _ => self.value(target.ty),
        };
        self.line(format!("{} = {value};", target.text));
        Some(())
    }

    fn update(&mut self, _: usize) -> Option<()> {
        let (Variable { text, ty, .. }, op) = (self.target()?, *self.dice.pick(&self.operators)?);
        let operand = self.right_operand(op, ty.int, 1).text;
        self.line(match op.symbol() {
            "<<" if ty.int.is_signed() && !self.style.sloppy => return None,
            sign @ ("+" | "-") if operand == "1" && !text.starts_with('*') => {
                format!("{text}{sign}{sign};")
            }
            _ => format!("{text} {op}= {operand};"),
        });
        Some(())
    }

    fn print(&mut self, level: usize) -> Option<()> {
        let shown = &self.variables[if level == 0 { 0 } else { self.variables.len() - 1 }..];
        let conversion = |it: &Variable| {
            [["%u", "%d"], ["%lu", "%ld"]][usize::from(it.ty.int.bits() == 64)]
                [usize::from(promoted(it.ty.int).is_signed())]
        };
        let (format, names): (Vec<_>, Vec<_>) =
            shown.iter().rev().take(6).rev().map(|it| (conversion(it), &*it.text)).unzip();
        self.line(format!("printf(\"{}\\n\", {});", format.join(" "), names.join(", ")));
        Some(())
    }

    fn call_statement(&mut self, _: usize) -> Option<()> {
        let callee = self
            .dice
            .pick(&self.callees)
            .filter(|it| self.current.has_effects || !it.has_effects)?
            .clone();
        self.call_of(&callee)
    }

    fn call_of(&mut self, callee: &Callee) -> Option<()> {
        let (call, name) = (self.call(callee, 1)?.text, self.name(None));
        self.line(format!("{} {name} = {call};", callee.result.name));
        self.declare(&name, callee.result, false);
        Some(())
    }

    /// It is never null, and points to nothing that ends before it does.
    fn pointer(&mut self, _: usize) -> Option<()> {
        let (ty, name) = (self.target()?.ty, self.name(Some("p")));
        let (first, second, test) = (self.address(ty)?, self.address(ty)?, self.test(0));
        match self.dice.within(0..=2) {
            0 if self.may_write("?:") => self.line(format!(
                "{} *{name} = {} ? {first} : {second};",
                ty.name,
                test.within(Binding::Comparison)
            )),
            1 => {
                self.line(format!("{} *{name} = {first};", ty.name));
                self.line(format!("if ({}) {name} = {second};", test.text));
            }
            _ => self.line(format!("{} *{name} = {first};", ty.name)),
        }
        self.declare(&format!("*{name}"), ty, false);
        Some(())
    }

    fn function_pointer(&mut self, _: usize) -> Option<()> {
        let (callee, name) = (self.dice.pick(&self.callees)?.clone(), self.name(Some("k")));
        let params = crate::support::text::join(
            callee.params.iter().map(|(ty, is_pointer)| {
                format!("{}{}", ty.name, if *is_pointer { " *" } else { "" })
            }),
            ", ",
        );
        self.line(format!("{} (*{name})({params}) = {};", callee.result.name, callee.name));
        self.callees.push(Callee { name, ..callee });
        Some(())
    }

    fn leave(&mut self) {
        let value = if self.current.name == "main" { "0".into() } else { self.expr(1).text };
        self.line(format!("return {value};"));
    }

    fn early_exit(&mut self, _: usize) -> Option<()> {
        let test = self.test(1).text;
        match self.dice.within(0..=2) {
            0 if self.is_in_loop => self.line(format!("if ({test}) break;")),
            1 if self.is_in_loop => self.line(format!("if ({test}) continue;")),
            _ => {
                self.line(format!("if ({test}) {{"));
                self.leave();
                self.line("}");
            }
        }
        Some(())
    }

    fn branch(&mut self, level: usize) -> Option<()> {
        let test = self.test(2).text;
        self.line(format!("if ({test}) {{"));
        self.block(level);
        if self.dice.chance(40) {
            self.line("} else {");
            self.block(level);
        }
        self.line("}");
        Some(())
    }

    fn switch(&mut self, level: usize) -> Option<()> {
        let (value, mut case) = (self.expr(1).text, self.dice.signed(2));
        self.line(format!("switch ({value}) {{"));
        let (count, default) = (self.dice.within(1..=3), self.dice.within(0..=4));
        for index in 0..count {
            self.line(if index == default {
                "default: {".into()
            } else {
                format!("case {case}: {{")
            });
            self.block(level);
            if self.dice.chance(70) {
                self.line("break;");
            }
            self.line("}");
            case += self.dice.within(1..=2) as i64;
        }
        self.line("}");
        Some(())
    }

    /// A jump forward, out of a block.
    fn skip(&mut self, level: usize) -> Option<()> {
        let (label, test) = (self.name(Some("done")), self.test(1).text);
        self.line("{");
        self.line(format!("if ({test}) goto {label};"));
        self.block(level);
        self.line("}");
        self.line(format!("{label}:;"));
        Some(())
    }

    fn loop_body(&mut self, level: usize) {
        let was_in_loop = std::mem::replace(&mut self.is_in_loop, true);
        self.block(level);
        self.is_in_loop = was_in_loop;
    }

    fn counting_loop(&mut self, level: usize) -> Option<()> {
        let (Count { start, comparison, bound, step, stride }, ty) =
            (Count::new(self.dice), self.some_type());
        (self.may_use(&[comparison, step]) && ty.int.bits() > 1).then_some(())?;
        // An unsigned counter stays clear of 0, which it would wrap round.
        let (lift, name) =
            (if ty.int.is_signed() { 0 } else { 3 - start.min(bound) }, self.name(Some("i")));
        let advance = if stride == 1 {
            format!("{name}{step}{step}")
        } else {
            format!("{name} {step}= {stride}")
        };
        self.line(format!(
            "for ({} {name} = {}; {name} {comparison} {}; {advance}) {{",
            ty.name,
            start + lift,
            bound + lift
        ));
        self.scoped(|this| {
            this.declare(&name, ty, true);
            this.loop_body(level);
        });
        self.line("}");
        Some(())
    }

    /// A loop whose test has the effect: at its top, at its bottom, or as a jump back.
    fn counting_down(&mut self, level: usize) -> Option<()> {
        let (ty, turns) = (self.some_type(), self.dice.within(1..=4));
        (self.may_use(&[Sub, Gt, Ne]) && ty.int.bits() > 1).then_some(())?;
        let (name, label) = (self.name(Some("n")), self.name(Some("again")));
        let [opening, closing] = match self.dice.within(0..=2) {
            0 => [format!("while ({name}-- > 0) {{"), "}".into()],
            1 => ["do {".into(), format!("}} while (--{name} != 0);")],
            _ => [format!("{label}: {{"), format!("}} if (--{name} > 0) goto {label};")],
        };
        self.line(format!("{} {name} = {turns};", ty.name));
        self.declare(&name, ty, true);
        self.line(&opening);
        if opening.starts_with(&label) {
            self.block(level)
        } else {
            self.loop_body(level)
        }
        self.line(closing);
        Some(())
    }

    fn loop_on_input(&mut self, level: usize) -> Option<()> {
        let (ty, has_less) = (self.some_type(), self.may_use(&[Lt]));
        let input = self.input(ty);
        self.line(if has_less && ty.int.bits() > 1 {
            format!("while ({input} < 2) {{")
        } else {
            format!("while ({input}) {{")
        });
        self.loop_body(level);
        self.line("}");
        Some(())
    }
}
