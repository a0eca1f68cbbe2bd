//! Types as claims write them: `int`, `^T`, `(T,T)->T`, `{a:T}`, `rec t1.T` and variables.

use rustc_hash::FxHashMap;

use crate::ir::{FunctionId, VarId};
use crate::support::{stack, text};

/// A node in a graph of types, which has a cycle for each recursive type.
#[derive(Clone, Debug)]
pub enum Type {
    Variable,
    Int,
    Pointer(usize),
    Function(Vec<usize>, usize),
    Record(Vec<(String, usize)>),
}

#[derive(Debug, Default)]
pub struct Types {
    pub graph: Vec<Type>,
    /// A function, or a variable of it, and its type.
    pub named: Vec<(FunctionId, Option<VarId>, usize)>,
    /// The records that may have further fields, in ascending order.
    pub open: Vec<usize>,
}

/// The number of each variable that has been shown.
pub type FreeVariables = FxHashMap<usize, usize>;

/// Sharing lets a small graph unfold to a huge type. Past this many nodes, the rest is shown as variables.
const MOST_SHOWN: usize = 5000;
const MOST_NESTING: usize = 2 * MOST_SHOWN;

impl Types {
    pub fn show(&self, root: usize) -> String {
        self.show_in(root, None, None)
    }

    /// Given all the fields of the program, it is in the book's notation: `μt1. (↑int, t1) → {a: int, b: ⋄}`. Given `free`,
    /// its free variables are Greek letters, which mean the same in each type that is shown with those.
    pub fn show_in(
        &self,
        root: usize,
        book: Option<&[String]>,
        free: Option<&mut FreeVariables>,
    ) -> String {
        let (open, names) = Default::default();
        Printer { types: self, book, free, open, names, shown: 0 }.show(root)
    }

    /// Adds a type to the graph, and gives its node.
    pub fn parse(&mut self, text: &str) -> Result<usize, String> {
        let mut parser =
            Parser { graph: &mut self.graph, rest: text, bound: Vec::new(), free: Vec::new() };
        let root = parser.whole(0)?;
        if parser.rest.trim().is_empty() { Ok(root) } else { Err(parser.expected("the end")) }
    }
}

struct Printer<'a> {
    types: &'a Types,
    book: Option<&'a [String]>,
    free: Option<&'a mut FreeVariables>,
    /// The nodes that are being printed, and whether each has been met again inside itself.
    open: FxHashMap<usize, bool>,
    names: FxHashMap<usize, usize>,
    shown: usize,
}

impl Printer<'_> {
    fn name(&mut self, node: usize) -> String {
        let next = self.names.len() + 1;
        format!("t{}", self.names.entry(node).or_insert(next))
    }

    /// α₁, α₂ and so on are left to the equations.
    fn variable(&mut self, node: usize) -> String {
        let Some(free) = &mut self.free else { return self.name(node) };
        let next = free.len();
        let number = *free.entry(node).or_insert(next);
        "αβγδ"
            .chars()
            .nth(number)
            .map_or_else(|| format!("β{}", text::lowered(number + 1)), String::from)
    }

    fn show(&mut self, node: usize) -> String {
        self.shown += 1;
        if let Some(recurs) = self.open.get_mut(&node) {
            *recurs = true;
            return self.name(node);
        }
        self.open.insert(node, false);
        let (graph, book) = (&self.types.graph, self.book);
        let [pointer, comma, arrow, rec, dot] = if book.is_some() {
            ["↑", ", ", " → ", "μ", ". "]
        } else {
            ["^", ",", "->", "rec ", "."]
        };
        let text = stack::one_level(|| match &graph[node] {
            Type::Int => "int".into(),
            Type::Variable => self.variable(node),
            _ if self.shown > MOST_SHOWN => self.variable(graph.len() + node),
            Type::Pointer(target) => format!("{pointer}{}", self.show(*target)),
            Type::Function(params, result) => {
                let params = text::join(params.iter().map(|&param| self.show(param)), comma);
                format!("({params}){arrow}{}", self.show(*result))
            }
            Type::Record(fields) if let Some(all) = book => {
                let fields = all.iter().enumerate().map(|(nth, name)| {
                    match fields.iter().find(|it| it.0 == *name) {
                        Some((_, it)) => format!("{name}: {}", self.show(*it)),
                        None if self.types.open.binary_search(&node).is_err() => {
                            format!("{name}: ⋄")
                        }
                        None => {
                            format!("{name}: {}", self.variable((nth + 2) * graph.len() + node))
                        }
                    }
                });
                format!("{{{}}}", text::join(fields, comma))
            }
            Type::Record(fields) => {
                let fields = fields.iter().map(|(name, it)| format!("{name}:{}", self.show(*it)));
                format!("{{{}}}", text::join(fields, ","))
            }
        });
        if self.open.remove(&node) == Some(true) {
            format!("{rec}{}{dot}{text}", self.name(node))
        } else {
            text
        }
    }
}

struct Parser<'a> {
    graph: &'a mut Vec<Type>,
    rest: &'a str,
    bound: Vec<(&'a str, usize)>,
    free: Vec<(&'a str, usize)>,
}

impl<'a> Parser<'a> {
    fn whole(&mut self, depth: usize) -> Result<usize, String> {
        if depth > MOST_NESTING {
            return Err(format!("the nesting is deeper than the limit of {MOST_NESTING} levels"));
        }
        let inner = |this: &mut Self| stack::one_level(|| this.whole(depth + 1));
        let parsed = if self.eat("^") {
            Type::Pointer(inner(self)?)
        } else if self.eat("(") {
            let params = self.list(")", inner)?;
            self.require("->")?;
            Type::Function(params, inner(self)?)
        } else if self.eat("{") {
            let field = |this: &mut Self| {
                Ok((this.word()?.to_owned(), this.require(":").and_then(|()| inner(this))?))
            };
            Type::Record(self.list("}", field)?)
        } else {
            match self.word()? {
                "int" => Type::Int,
                "rec" => {
                    let (name, node) = (self.word()?, self.graph.len());
                    self.require(".")?;
                    self.graph.push(Type::Variable);
                    self.bound.push((name, node));
                    let body = inner(self)?;
                    self.bound.pop();
                    self.graph[node] = self.graph[body].clone();
                    return Ok(node);
                }
                name => match self
                    .free
                    .iter()
                    .chain(&self.bound)
                    .rfind(|&&(bound, _)| bound == name)
                {
                    Some(&(_, node)) => return Ok(node),
                    None if name.strip_prefix('t').is_some_and(|n| n.parse::<u64>().is_ok()) => {
                        self.free.push((name, self.graph.len()));
                        Type::Variable
                    }
                    None => {
                        return Err(format!("`{name}` is no type; variables are t1, t2 and so on"));
                    }
                },
            }
        };
        self.graph.push(parsed);
        Ok(self.graph.len() - 1)
    }

    fn list<T>(
        &mut self,
        close: &str,
        item: impl Fn(&mut Self) -> Result<T, String>,
    ) -> Result<Vec<T>, String> {
        let mut items = Vec::new();
        while !self.eat(close) {
            if !items.is_empty() && !self.eat(",") {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn word(&mut self) -> Result<&'a str, String> {
        let rest = self.rest.trim_start();
        let (word, rest) = rest.split_at(
            rest.find(|c: char| !c.is_ascii_alphanumeric() && c != '_').unwrap_or(rest.len()),
        );
        self.rest = rest;
        if word.is_empty() { Err(self.expected("a type or a name")) } else { Ok(word) }
    }

    fn eat(&mut self, mark: &str) -> bool {
        self.rest.trim_start().strip_prefix(mark).map(|rest| self.rest = rest).is_some()
    }

    fn require(&mut self, mark: &str) -> Result<(), String> {
        if self.eat(mark) { Ok(()) } else { Err(self.expected(&format!("`{mark}`"))) }
    }

    fn expected(&self, what: &str) -> String {
        format!("expected {what} before `{}`", text::brief(self.rest, 20))
    }
}
