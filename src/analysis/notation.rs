//! The names of points, cells and members of sets in equations and tables: ours, or those of the language's book.

use std::cell::RefCell;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use crate::claims::shape::ShapeGraph;
use crate::claims::{Cell, CellBase, Definition, FreeVariables, Item, ItemSet, Types, writer_name};
use crate::ir::{
    AllocId, Base, Call, CallId, Expr, ExprId, Expressions, Function, Op, PointId, Program, RESULT,
    Side, VarId, Variable,
};
use crate::support::text::{self, counted};

/// How long the text of an expression may be within a name.
const LONGEST: usize = 60;

/// How an analysis names its unknowns.
#[derive(Clone, Copy)]
pub struct Unknowns {
    /// As in `LV_entry(1)`.
    pub initials: &'static str,
    /// The side that ⟦v⟧ is about: the exit going forward, and the entry going backward.
    pub result: Side,
}

impl Unknowns {
    pub const fn forward(initials: &'static str) -> Unknowns {
        Unknowns { initials, result: Side::Exit }
    }
}

pub struct Notation<'a> {
    pub program: &'a Program,
    pub is_book: bool,
    pub unknowns: Unknowns,
    /// Each point as Møller and Schwartzbach name it.
    pub statements: IndexVec<PointId, String>,
    /// How many variables and functions have each name.
    namesakes: FxHashMap<&'a str, usize>,
    type_variables: RefCell<Option<FreeVariables>>,
}

/// A point's source. That of an `if` or a loop is just its test.
pub fn statement(program: &Program, point: PointId) -> String {
    if let (Op::Branch(test), true) =
        (&program.nodes[program.points[point].last].op, program.rules().is_typed)
    {
        return expression(program, *test);
    }
    program.point_text(point).trim_end_matches([';', ' ']).into()
}

pub fn expression(program: &Program, expr: ExprId) -> String {
    text::brief(unparenthesised(program.source.slice(program.spans[expr])), LONGEST)
}

/// Without the parentheses that enclose all of a text.
pub fn unparenthesised(mut text: &str) -> &str {
    let step = |depth: usize, c| (depth + usize::from(c == '(')).checked_sub(usize::from(c == ')'));
    while let Some(inner) = text.strip_prefix('(').and_then(|it| it.strip_suffix(')'))
        && inner.chars().try_fold(0, step) == Some(0)
    {
        text = inner.trim();
    }
    text
}

/// A call as it is written, but for its layout.
pub fn call(program: &Program, call: &Call) -> String {
    if program.rules().has_machine_types {
        let args = text::join(call.args.iter().map(|&it| expression(program, it)), ", ");
        return format!("{}({args})", expression(program, call.callee));
    }
    let reads_result =
        |&id: &ExprId| matches!(program.exprs[id], Expr::Var(var) if var == call.result);
    // The expression that takes the result is the first after the call's own operands to read its temporary.
    let first = call.args.iter().fold(call.callee, |last, &it| last.max(it)).index() + 1;
    let reader = (first..program.exprs.len()).map(ExprId::new).find(reads_result);
    reader.map_or_else(|| program.call_name(call.site), |it| expression(program, it))
}

/// The number of a call or an allocation site, counting from 1 in text order.
pub fn rank<I: index_vec::Idx, P: Ord>(positions: &IndexVec<I, P>, site: I) -> usize {
    1 + positions
        .iter()
        .enumerate()
        .filter(|&(id, it)| (it, id) < (&positions[site], site.index()))
        .count()
}

/// The calls are oldest first. Møller and Schwartzbach write them the other way round, as `(c2, c1)`.
pub fn call_string(program: &Program, calls: &[CallId], is_book: bool) -> String {
    let numbered =
        || text::join(calls.iter().rev().map(|&it| format!("c{}", rank(&program.calls, it))), ", ");
    match (calls.len(), is_book, program.rules().has_procedures) {
        (0, true, true) => "Λ".into(),
        (0, true, false) => "ε".into(),
        (1, true, false) => numbered(),
        (_, true, false) => format!("({})", numbered()),
        _ => format!("[{}]", text::join(calls.iter().map(|&it| program.call_name(it)), ", ")),
    }
}

/// A context as it follows an unknown: `(c1)`.
pub fn applied_to(context: &str) -> String {
    if context.starts_with('(') { context.into() } else { format!("({context})") }
}

impl<'a> Notation<'a> {
    pub fn new(program: &'a Program, is_book: bool, unknowns: Unknowns) -> Notation<'a> {
        let texts: IndexVec<PointId, _> =
            program.points.indices().map(|it| statement(program, it)).collect();
        let counts = counted(texts.iter());
        let statements = texts.iter_enumerated().map(|(point, text)| match counts[text] {
            1 => text.clone(),
            _ => format!("{text} @ {}", program.point_name(point)),
        });
        let variables = CellBase::holders(program)
            .filter_map(|it| Some(program.name_of(Cell::from(it).variable()?)));
        let functions =
            program.function_values().into_iter().map(|it| program.functions[it].name.as_str());
        let namesakes = counted(variables.chain(functions));
        Notation {
            program,
            is_book,
            unknowns,
            statements: statements.collect(),
            namesakes,
            type_variables: RefCell::default(),
        }
    }

    /// Whether this is Møller and Schwartzbach's own notation.
    pub fn is_spa(&self) -> bool {
        self.is_book && !self.program.rules().has_procedures
    }

    pub fn point(&self, point: PointId) -> String {
        if self.is_spa() { self.statements[point].clone() } else { self.program.point_name(point) }
    }

    /// `LV_entry`, or just `entry`.
    pub fn function(&self, name: impl std::fmt::Display) -> String {
        if self.is_book { format!("{}_{name}", self.unknowns.initials) } else { name.to_string() }
    }

    /// The unknown of a place: `LV_entry(3)`, `⟦x = 1⟧` or `JOIN(x = 1)`.
    pub fn unknown(&self, (point, side): (PointId, Side)) -> String {
        match self.point(point) {
            name if self.program.rules().has_procedures => {
                format!("{}({name})", self.function(side))
            }
            name if side == self.unknowns.result => format!("⟦{name}⟧"),
            name => format!("JOIN({name})"),
        }
    }

    /// A variable's name, after that of its function if it is not the only one.
    pub fn variable(&self, variable: Variable) -> String {
        self.cell(&CellBase::Variable(variable).into())
    }

    pub fn site(&self, site: AllocId) -> String {
        self.cell(&CellBase::Alloc(site).into())
    }

    /// As short as it can be. In the book, sites are `alloc-1`, `alloc-2` and so on.
    pub fn cell(&self, cell: &Cell) -> String {
        let program = self.program;
        let base = match cell.base {
            CellBase::Variable(it) if self.namesakes.get(program.name_of(it)) == Some(&1) => {
                program.name_of(it).into()
            }
            CellBase::Alloc(site) if self.is_book => {
                format!("alloc-{}", rank(&program.allocs, site))
            }
            CellBase::Variable(_) | CellBase::Alloc(_) | CellBase::Function(_) => {
                return cell.name(program);
            }
        };
        cell.path.iter().fold(base, |name, &field| format!("{name}.{}", program.fields[field]))
    }

    /// A free variable has one name throughout the solution.
    pub fn type_of(&self, types: &Types, node: usize) -> String {
        let mut fields = self.program.fields.raw.clone();
        fields.sort();
        let (book, mut free) =
            (self.is_book.then_some(&fields[..]), self.type_variables.borrow_mut());
        let free = free.get_or_insert_with(|| {
            let mut free = FreeVariables::default();
            types.named.iter().for_each(|it| _ = types.show_in(it.2, book, Some(&mut free)));
            free
        });
        types.show_in(node, book, Some(free))
    }

    pub fn shape(&self, point: PointId, graph: &ShapeGraph) -> String {
        let show = if self.is_book { ShapeGraph::show_as_in_book } else { ShapeGraph::show };
        show(graph, self.program, self.program.function_at(point))
    }

    /// A points-to graph as its set of edges.
    pub fn edges(&self, edges: impl Iterator<Item = (Cell, Cell)>) -> String {
        text::set(text::distinct(
            edges.map(|(from, to)| format!("({}, {})", self.cell(&from), self.cell(&to))),
        ))
    }

    pub fn set(&self, set: &ItemSet, expressions: &Expressions) -> String {
        let program = self.program;
        text::set(set.iter().map(|item| match item {
            Item::Definition(definition) if self.is_book => self.definition(definition),
            Item::Variable(_) | Item::Expression(_) | Item::Definition(_) => {
                item.show(program, expressions)
            }
        }))
    }

    /// `(x,1)` in WHILE. In TIP it is the assignment, if that names the variable.
    fn definition(&self, Definition { variable, point }: Definition) -> String {
        let (program, name) = (self.program, self.program.name_of(variable));
        match point.filter(|_| self.is_spa()) {
            Some(point) if assigned(program, point) == Some(variable.var) => self.point(point),
            Some(point) => format!("({name}, {})", self.point(point)),
            None => format!("({name},{})", writer_name(program, point)),
        }
    }

    /// The variables that the book's state at a place has no value for yet.
    pub fn unset(&self, place @ (point, side): (PointId, Side)) -> Vec<VarId> {
        let (program, function) = (self.program, self.program.function_at(point));
        let is_returned = side == Side::Exit && program.points[point].last == function.exit;
        let result = self.result(point).filter(|_| !is_returned);
        program.undeclared(place).filter(|_| self.is_spa()).chain(result).collect()
    }

    /// The variable `result`, if it was added to the point's function.
    fn result(&self, point: PointId) -> Option<VarId> {
        let (program, function) = (self.program, self.program.function_at(point));
        let written = program.written_functions().get(program.points[point].function.index())?;
        let is_added =
            program.additions.result && written.variables().count() < function.names.len();
        function.variable_named(RESULT).filter(|_| is_added)
    }

    /// A state of integers, as `show` gives it for the variables that have values. The others are ⊥.
    pub fn state(&self, place: (PointId, Side), show: impl FnOnce(&Function) -> String) -> String {
        let (function, unset) = (self.program.function_beside(place), self.unset(place));
        if unset.is_empty() {
            return show(function);
        }
        let shown = show(&Function {
            hidden: unset.iter().map(|it| it.index()).collect(),
            ..function.clone()
        });
        let Some(rest) = shown.strip_prefix('[').and_then(|it| it.strip_suffix(']')) else {
            return shown;
        };
        let bottoms = unset.iter().filter(|&&it| Some(it) != self.result(place.0));
        let bottoms = bottoms.map(|&var| format!("{} ↦ ⊥", function.names[var]));
        let parts = Some(rest.to_owned()).filter(|it| !it.is_empty()).into_iter().chain(bottoms);
        format!("[{}]", text::join(parts, ", "))
    }
}

/// The variable that a point assigns by name, in whole or in part.
pub fn assigned(program: &Program, point: PointId) -> Option<VarId> {
    let Op::Assign { place, .. } = &program.nodes[program.points[point].last].op else {
        return None;
    };
    if let Base::Var(var) = place.base { Some(var) } else { None }
}
