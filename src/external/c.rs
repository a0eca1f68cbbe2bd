//! TIP programs of integers and direct calls, as C.
//!
//! C leaves the order of operands open, so each input and call is first saved in a variable, and so is
//! whatever might fault before one.

use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{PointId, Program, Side};
use crate::support::text::join;
use crate::syntax::tree::{Expr, ExprKind, Function, Stmt, StmtKind};
use crate::syntax::{BinaryOp, Diagnostic, Language, Span};

const RUNTIME: &str = include_str!("runtime.c");

type Exported<T = ()> = Result<T, Diagnostic>;

impl Program {
    /// A TIP program of integers and direct calls as C, as `absound export` prints it. With `probes`, each side of
    /// each point gets `TIP_PROBE(entry_LINE_COLUMN, 0, variables…)`.
    ///
    /// ```
    /// let program: absound::Program = "main(n) { return n + 1; }".parse()?;
    /// assert!(program.to_c(false)?.contains("int main"));
    /// # Ok::<(), absound::Diagnostic>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If it is in another language, or uses more of TIP than that.
    pub fn to_c(&self, probes: bool) -> Result<String, Diagnostic> {
        export(self, probes)
    }
}

fn export(program: &Program, probes: bool) -> Exported<String> {
    let refuse = |message| Diagnostic::about_file(program.source.name(), message);
    if program.language() != Language::Tip {
        return Err(refuse("only TIP programs can be exported to C"));
    }
    let main = &program.functions[program
        .main()
        .ok_or_else(|| refuse("a program without `main` cannot be exported to C"))?];
    let mut text = RUNTIME.to_owned();
    let heading = |function: &Function| {
        let params = join(function.params.iter().map(|name| format!("tip_int v_{name}")), ", ");
        format!(
            "static tip_int f_{}({})",
            function.name,
            if params.is_empty() { "void" } else { &params }
        )
    };
    program
        .written_functions()
        .iter()
        .for_each(|function| _ = write!(text, "\n{};", heading(function)));
    let functions = &program.written_functions().iter().map(|it| (&*it.name.text, it)).collect();
    let mut points = program.points.indices();
    for function in program.written_functions() {
        let _ = write!(text, "\n\n{} {{", heading(function));
        let (points, text) = (&mut points, &mut text);
        let variables = function.variables().map(|it| &*it.text).collect();
        let mut writer = Writer {
            program,
            functions,
            function,
            variables,
            probes,
            points,
            text,
            depth: 1,
            saved: 0,
        };
        program.with_room(|| writer.body())?;
        text.push_str("\n}");
    }
    let inputs = join(main.params.clone().map(|n| format!("  tip_int a{n} = tip_input();\n")), "");
    let call = format!("f_main({})", join(main.params.clone().map(|n| format!("a{n}")), ", "));
    let is_fragment = program.written_functions()[0].result.is_none();
    let call = if is_fragment { call } else { format!("tip_output({call})") };
    Ok(format!("{text}\n\nTIP_MAIN {{\n  TIP_BEGIN;\n{inputs}  {call};\n  return 0;\n}}\n"))
}

struct Writer<'a> {
    program: &'a Program,
    functions: &'a FxHashMap<&'a str, &'a Function>,
    function: &'a Function,
    variables: FxHashSet<&'a str>,
    probes: bool,
    /// The points that are still to come, in text order.
    points: &'a mut dyn Iterator<Item = PointId>,
    text: &'a mut String,
    depth: usize,
    saved: usize,
}

impl Writer<'_> {
    fn body(&mut self) -> Exported {
        let function = self.function;
        function.locals().for_each(|name| self.line(format!("tip_int v_{name} = tip_start();")));
        for _ in function.leading_declarations() {
            self.point(|_| Ok(()))?;
        }
        self.block(&function.body)?;
        let result = function
            .result
            .as_ref()
            .map(|result| self.point(|this| this.settled(&result.value)))
            .transpose()?;
        self.line(format!("return {};", result.as_deref().unwrap_or("0")));
        Ok(())
    }

    fn block(&mut self, body: &[Stmt]) -> Exported {
        body.iter().try_for_each(|stmt| self.statement(stmt))
    }

    fn nested(&mut self, opening: String, inside: impl FnOnce(&mut Self) -> Exported) -> Exported {
        self.line(opening + " {");
        self.depth += 1;
        inside(self)?;
        self.depth -= 1;
        self.line("}".into());
        Ok(())
    }

    fn statement(&mut self, stmt: &Stmt) -> Exported {
        let (form, value) = match &stmt.kind {
            StmtKind::If { test, then, otherwise } => {
                let test = self.point(|this| this.settled(test))?;
                self.nested(format!("if ({test})"), |this| this.block(then))?;
                return if otherwise.is_empty() {
                    Ok(())
                } else {
                    self.nested("else".into(), |this| this.block(otherwise))
                };
            }
            StmtKind::While { test, body } => {
                return self.nested("for (;;)".into(), |this| {
                    let test = this.point(|this| this.settled(test))?;
                    this.line(format!("if (!{test}) break;"));
                    this.block(body)
                });
            }
            StmtKind::Assign { place, value } => (format!("{} = @;", self.expr(place)?), value),
            StmtKind::Call(call) => ("(void)@;".into(), call),
            StmtKind::Output(value) => ("tip_output(@);".into(), value),
            StmtKind::Error(value) => ("(void)@; tip_fault();".into(), value),
            StmtKind::Assert(test) => ("if (!@) tip_fault();".into(), test),
            _ => return self.point(|_| Ok(())),
        };
        self.point(|this| this.expr(value).map(|value| this.line(form.replace('@', &value))))
    }

    /// A test or a result. It is also computed here, since a point that faults must not reach its exit
    /// probe. An analyzer learns more from the test itself than from that copy.
    fn settled(&mut self, expr: &Expr) -> Exported<String> {
        let text = self.expr(expr)?;
        if self.probes && matches!(expr.kind, ExprKind::Unary(..) | ExprKind::Binary(..)) {
            let copy = self.save(text.clone());
            self.line(format!("(void){copy};"));
        }
        Ok(text)
    }

    fn point<T>(&mut self, inside: impl FnOnce(&mut Self) -> Exported<T>) -> Exported<T> {
        let point = self.points.next().expect("points are in text order");
        self.probe(point, Side::Entry);
        inside(self).inspect(|_| self.probe(point, Side::Exit))
    }

    fn probe(&mut self, point: PointId, side: Side) {
        if self.probes {
            let variables = join(self.function.variables().map(|name| format!(", v_{name}")), "");
            self.line(format!(
                "TIP_PROBE({side}_{}, 0{variables});",
                self.program.point_name(point).replace(':', "_")
            ));
        }
    }

    /// An atom or a parenthesised expression that has no effect but perhaps a fault.
    fn expr(&mut self, expr: &Expr) -> Exported<String> {
        let is_variable = |name: &str| self.variables.contains(name);
        Ok(match &expr.kind {
            ExprKind::Int(n) => match n.to_i64() {
                Some(i64::MIN) => "INT64_MIN".into(),
                Some(n) => format!("((tip_int){n})"),
                None => self.refuse(expr.span, "a literal that does not fit in 64 bits")?,
            },
            ExprKind::Name(name) if is_variable(name) => format!("v_{name}"),
            ExprKind::Name(_) => self.refuse(expr.span, "a function as a value")?,
            ExprKind::Input => self.save("tip_input()".into()),
            // In C a truth value is an `int`, and so would be whatever is computed from such values alone.
            ExprKind::Unary(op, operand) => format!("((tip_int){op}{})", self.expr(operand)?),
            ExprKind::Binary(op, left, right) => match (op, &self.operands(&[left, right])?[..]) {
                (BinaryOp::Rem, [a, b]) if !matches!(&right.kind, ExprKind::Int(n) if *n != (-1).into()) =>
                {
                    format!("tip_remainder({a}, tip_divisor({b}))")
                }
                (BinaryOp::Div | BinaryOp::Rem, [a, b]) => format!("({a} {op} tip_divisor({b}))"),
                (_, [a, b]) if op.is_comparison() => format!("((tip_int)({a} {op} {b}))"),
                (_, operands) => format!("({})", operands.join(&format!(" {op} "))),
            },
            ExprKind::Call { callee, args, .. } => {
                let named = match &callee.kind {
                    ExprKind::Name(name) if !is_variable(name) => self.functions.get(&**name),
                    _ => None,
                };
                match named {
                    Some(function) if function.params.len() == args.len() => {
                        let args = self.operands(&Vec::from_iter(args))?;
                        self.save(format!("f_{}({})", function.name, args.join(", ")))
                    }
                    Some(_) => {
                        self.refuse(expr.span, "a call with the wrong number of arguments")?
                    }
                    None => self.refuse(expr.span, "an indirect call")?,
                }
            }
            ExprKind::Record(_) | ExprKind::Field(..) => self.refuse(expr.span, "a record")?,
            _ => self.refuse(expr.span, "a pointer")?,
        })
    }

    fn operands(&mut self, operands: &[&Expr]) -> Exported<Vec<String>> {
        let last_call = operands.iter().rposition(|operand| operand.has_call()).unwrap_or(0);
        let each = operands.iter().enumerate().map(|(index, operand)| {
            let text = self.expr(operand)?;
            Ok(if index < last_call && text.contains("tip_divisor") {
                self.save(text)
            } else {
                text
            })
        });
        each.collect()
    }

    fn save(&mut self, value: String) -> String {
        self.saved += 1;
        self.line(format!("tip_int t{} = {value};", self.saved));
        format!("t{}", self.saved)
    }

    fn refuse<T>(&self, span: Span, what: &str) -> Exported<T> {
        let help = "only programs of integers and direct calls can be exported";
        Err(Diagnostic::at(
            &self.program.source,
            span,
            &format!("{what} cannot be exported to C"),
            Some(help),
        ))
    }

    fn line(&mut self, line: String) {
        let _ = write!(self.text, "\n{:indent$}{line}", "", indent = 2 * self.depth.min(20));
    }
}
