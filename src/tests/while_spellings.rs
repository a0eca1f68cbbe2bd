//! A WHILE program is the same in any mix of the spellings that courses use.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::generate::Generator;
use crate::ir::Program;
use crate::support::text::join;
use crate::syntax::tree::{Expr, ExprKind, Function, Stmt, StmtKind, Tree};
use crate::syntax::{BinaryOp, Connective, Language, Source, UnaryOp};

struct Course {
    rng: Xoshiro256PlusPlus,
    /// Every `if` and `while` has a closing word, or none has. A mix has two readings.
    closes: bool,
    label: Option<u32>,
    /// Whether labels are letters with primes, and not numbers.
    has_names: bool,
}

impl Course {
    fn pick(&mut self, among: &[&str]) -> String {
        among[self.rng.random_range(0..among.len())].into()
    }

    fn keyword(&mut self, among: &[&str]) -> String {
        let word = self.pick(among);
        if self.rng.random_bool(0.2) { word.to_uppercase() } else { word }
    }

    fn expr(&mut self, expr: &Expr) -> String {
        let mut infix = |a, among: &[&str], b| {
            format!("({} {} {})", self.expr(a), self.pick(among), self.expr(b))
        };
        match &expr.kind {
            ExprKind::Binary(BinaryOp::Eq, a, b) => infix(a, &["=", "=="], b),
            ExprKind::Binary(BinaryOp::Ne, a, b) => infix(a, &["!=", "<>", "/=", "≠"], b),
            ExprKind::Binary(op, a, b) => infix(a, &[&op.to_string()], b),
            ExprKind::Logic(Connective::And, a, b) => infix(a, &["and", "AND", "&&", "&"], b),
            ExprKind::Logic(_, a, b) => infix(a, &["or", "||", "|"], b),
            ExprKind::Unary(UnaryOp::Not, a) => {
                format!("({}({}))", self.pick(&["not ", "!", "~", "¬"]), self.expr(a))
            }
            ExprKind::Unary(_, a) => format!("-({})", self.expr(a)),
            ExprKind::Bool(true) => self.pick(&["true", "True", "tt"]),
            ExprKind::Bool(false) => self.pick(&["false", "FALSE", "ff"]),
            ExprKind::Null => "nil".into(),
            ExprKind::Field(cell, selector) => format!("{}.{selector}", cell.operands()[0]),
            _ => expr.to_string(),
        }
    }

    fn labelled(&mut self, text: String) -> String {
        let Some(label) = self.label.as_mut().map(|it| {
            *it += 1;
            *it
        }) else {
            return text;
        };
        if self.has_names {
            let name = format!(
                "{}{}{}",
                self.pick(&["A", "l", "ℓ"]),
                label / 3,
                "'".repeat(label as usize % 3)
            );
            return self.pick(&[
                &format!("[{text}]^{name}"),
                &format!("[{text}]^{{{name}}}"),
                &format!("{name}: {text}"),
            ]);
        }
        let raised = String::from_iter(
            label
                .to_string()
                .bytes()
                .filter_map(|it| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(usize::from(it - b'0'))),
        );
        self.pick(&[
            &format!("[{text}]{label}"),
            &format!("[{text}]^{{{label}}}"),
            &format!("[{text}]{raised}"),
            &format!("{label}: {text}"),
        ])
    }

    fn sequence(&mut self, body: &[Stmt]) -> String {
        let each = body.iter().enumerate().map(|(index, stmt)| {
            let between = if index == 0 {
                String::new()
            } else {
                self.pick(&["; ", ";\n", "\n", " # (fi\n", "; (* od *) ", "\n-- end\n"])
            };
            between + &self.statement(stmt)
        });
        String::from_iter(each) + &self.pick(&["", "", ";"])
    }

    fn body(&mut self, keyword: &str, body: &[Stmt]) -> String {
        let (keyword, body) = (self.keyword(&[keyword]), self.sequence(body));
        let optional = if keyword.eq_ignore_ascii_case("else") { &keyword } else { "" };
        match self.closes {
            true => format!("{keyword} {body}"),
            false => self.pick(&[
                &format!("{keyword} ({body})"),
                &format!("{optional} {{ {body} }}"),
                &format!("{keyword} begin {body} end"),
            ]),
        }
    }

    fn closer(&mut self, among: &[&str]) -> String {
        if self.closes { format!(" {}", self.keyword(among)) } else { String::new() }
    }

    fn statement(&mut self, stmt: &Stmt) -> String {
        let text = match &stmt.kind {
            StmtKind::If { test, then, otherwise } => {
                let (word, test) = (self.keyword(&["if"]), self.expr(test));
                let (test, then) = (self.labelled(test), self.body("then", then));
                let otherwise =
                    if otherwise.is_empty() { String::new() } else { self.body("else", otherwise) };
                return format!(
                    "{word} {test} {then} {otherwise}{}",
                    self.closer(&["fi", "endif", "end if", "end"])
                );
            }
            StmtKind::While { test, body } => {
                let (word, test) = (self.keyword(&["while"]), self.expr(test));
                let (test, body) = (self.labelled(test), self.body("do", body));
                return format!(
                    "{word} {test} {body}{}",
                    self.closer(&["od", "done", "endwhile", "end while", "end"])
                );
            }
            StmtKind::Assign { place, value } if matches!(value.kind, ExprKind::Alloc(_)) => {
                let place = self.expr(place);
                self.pick(&[&format!("malloc {place}"), &format!("malloc ({place})")])
            }
            StmtKind::Assign { place, value } if value.kind == ExprKind::Input => {
                format!("{} {}", self.pick(&["read", "input"]), self.expr(place))
            }
            StmtKind::Output(value) => {
                format!("{} {}", self.pick(&["print", "write", "output"]), self.expr(value))
            }
            StmtKind::Break | StmtKind::Continue | StmtKind::Text(_) => stmt.kind.as_word(),
            StmtKind::Assign { place, value } => format!(
                "{} {} {}",
                self.expr(place),
                self.pick(&[":=", "=", "←", "<-"]),
                self.expr(value)
            ),
            StmtKind::Invoke { procedure, args, .. } => format!(
                "{}{procedure}({})",
                self.pick(&["call ", ""]),
                join(args.iter().map(|it| self.expr(it)), ", ")
            ),
            _ => self.keyword(&["skip"]),
        };
        self.labelled(text)
    }

    fn procedure(&mut self, it: &Function) -> String {
        let params = it.params.iter().enumerate().map(|(index, name)| {
            format!("{}{name}", if index == 0 { "val ".into() } else { self.pick(&["val ", ""]) })
        });
        let params = join(
            Vec::from_iter(params).into_iter().chain(it.res().map(|name| format!("res {name}"))),
            ", ",
        );
        let signature = format!("{}({params})", it.name);
        format!(
            "{} {} is {} {}{}\n",
            self.keyword(&["proc", "procedure"]),
            self.pick(&[&signature, &format!("[{signature}]")]),
            self.sequence(&it.body),
            self.pick(&["end", "[end]"]),
            self.pick(&[";", ""])
        )
    }
}

#[test]
fn any_mix_of_dialects_gives_the_same_tree() {
    for seed in 0..600 {
        let program = Generator::new().language(Language::While).from_seed(seed);
        let tree = program.syntax.tree().unwrap();
        let (main, procedures) = tree.functions.split_last().unwrap();
        let label = (procedures.is_empty() && seed % 3 == 0).then_some(0);
        let (rng, has_names) = (Xoshiro256PlusPlus::seed_from_u64(seed), seed % 9 == 0);
        let mut course = Course { rng, closes: seed % 2 == 0, label, has_names };
        let all = String::from_iter(procedures.iter().map(|it| course.procedure(it)))
            + &course.sequence(&main.body);
        let text = course.pick(&["", "program demo\n"])
            + &course.pick(&[&all, &format!("begin {all} end")]);
        let assumed = program.source.text().lines().filter(|it| it.starts_with("@assume"));
        let text = assumed.fold(text, |text, line| text + "\n" + line);
        let read = Program::parse(Source::new("a.while", &text))
            .unwrap_or_else(|error| panic!("{text}\n{error}"));
        let read = read.syntax.tree().unwrap();
        let labels = if has_names { tree.labels.clone() } else { read.labels.clone() };
        assert!(Tree { labels, ..read.clone() } == *tree, "{text}\nis read as\n{read}");
    }
}
