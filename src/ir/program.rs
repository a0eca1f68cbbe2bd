//! Making a program, and finding things in it.

use std::collections::BTreeSet;
use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use super::{
    Additions, Anchor, Call, CallId, Expr, ExprId, Expressions, Function, FunctionId, NodeId, Op,
    Point, PointId, Program, Side, Type, VarId, Variable, lower,
};
use crate::int::Int;
use crate::support::{stack, text};
use crate::syntax::lambda::Binder;
use crate::syntax::tree::{self, Label, MAIN, Tree};
use crate::syntax::{self, Diagnostic, IntType, Language, Position, Rules, Source, Syntax};

use fixedbitset::FixedBitSet;

impl Program {
    /// Parses a source.
    ///
    /// # Errors
    ///
    /// If it breaks the grammar or a rule about names, or nests deeper than 2,000 levels.
    pub fn parse(mut source: Source) -> Result<Program, Diagnostic> {
        let (syntax, depth) = Syntax::parse(&mut source)?;
        Ok(stack::with_room(depth, || lower::lower(source, syntax, depth, Additions::default())))
    }

    /// The text that the program was parsed from.
    pub fn source(&self) -> &Source {
        &self.source
    }

    /// Prints and parses a tree, which gives it positions and checks it.
    pub(crate) fn from_tree(tree: &Tree) -> Result<Program, Diagnostic> {
        let name = format!("program.{}", tree.language.name());
        Program::parse(Source::new(name, &tree.to_string()))
    }

    /// The same without parsing, for TIP that is valid by construction.
    pub(crate) fn from_valid_tip(mut tree: Tree) -> Program {
        let (text, depth) = syntax::print_tip(&mut tree.functions);
        stack::with_room(depth, || {
            lower::lower(
                Source::new("program.tip", &text),
                Syntax::Tree(tree),
                depth,
                Additions::default(),
            )
        })
    }

    pub(crate) fn language(&self) -> Language {
        self.source.language()
    }

    pub(crate) fn rules(&self) -> &'static Rules {
        self.language().rules()
    }

    /// Whether it is one λ-term, and so has no points.
    pub(crate) fn is_term(&self) -> bool {
        self.syntax.term().is_some()
    }

    /// The functions of a TIP or WHILE program, as they were written.
    pub(crate) fn written_functions(&self) -> &[tree::Function] {
        self.syntax.tree().map_or(&[], |tree| &tree.functions)
    }

    /// The λs of a term.
    pub(crate) fn binders(&self) -> &[Binder] {
        self.syntax.term().map_or(&[], |term| &term.binders)
    }

    /// Whether a run starts with lists on the heap, which nodes before the first point build.
    pub(crate) fn starts_with_lists(&self) -> bool {
        self.syntax.tree().is_some_and(|tree| !tree.lists.is_empty())
    }

    /// A copy to be changed. Its expressions keep their ids, so answers about the two can be compared.
    pub(crate) fn variant(&self) -> Program {
        let mut copy = self.clone();
        copy.expressions = Arc::clone(self.expressions()).into();
        copy
    }

    /// Remarks on what is probably not meant, such as a misspelt name that has become a variable.
    ///
    /// ```
    /// let program: absound::Program = "count = 1; output cuont;".parse()?;
    /// assert!(program.warnings()[0].message().contains("`count`"));
    /// # Ok::<(), absound::Diagnostic>(())
    /// ```
    pub fn warnings(&self) -> Vec<Diagnostic> {
        let remarks = self.with_room(|| self.syntax.remarks(&self.source)).into_iter();
        remarks.map(|(span, message)| Diagnostic::warning(&self.source, span, &message)).collect()
    }

    /// Runs `walk` with room on the stack to recurse over this program's trees.
    pub(crate) fn with_room<T>(&self, walk: impl FnOnce() -> T) -> T {
        stack::with_room(self.depth, walk)
    }

    /// WHILE's main statement comes last, so `main` means that even if a procedure has the name too.
    pub(crate) fn function_named(&self, name: &str) -> Option<FunctionId> {
        self.functions.rposition(|function| function.name == name)
    }

    pub(crate) fn main(&self) -> Option<FunctionId> {
        self.function_named(MAIN)
    }

    /// Where runs start: at `main`, or at every function if there is none.
    pub(crate) fn entries(&self) -> Vec<FunctionId> {
        self.main().map_or_else(|| self.functions.indices().collect(), |main| vec![main])
    }

    pub(crate) fn starts_point(&self, node: NodeId) -> bool {
        self.nodes[node].point.is_some_and(|point| self.points[point].first == node)
    }

    pub(crate) fn owner(&self, node: NodeId) -> FunctionId {
        FunctionId::new(self.functions.raw.partition_point(|function| function.exit < node))
    }

    pub(crate) fn points_of(
        &self,
        function: FunctionId,
    ) -> impl DoubleEndedIterator<Item = PointId> + use<> {
        let before = |function| self.points.raw.partition_point(|point| point.function < function);
        (before(function)..before(function + 1)).map(PointId::new)
    }

    fn by_position(&self) -> &[PointId] {
        self.by_position.get_or_init(|| {
            let mut points =
                Vec::from_iter(self.points.indices().filter(|it| !self.ends.contains_key(it)));
            points.sort_by_key(|&it| &self.points[it].position);
            points
        })
    }

    /// The id by which users know a call site: in WHILE its first label.
    pub(crate) fn call_name(&self, site: CallId) -> String {
        match self.rules().has_procedures {
            true => self.point_name(self.call_points[site]),
            false => self.calls[site].to_string(),
        }
    }

    /// The function of a point, with the variables that can be named there.
    #[inline]
    pub(crate) fn function_at(&self, point: PointId) -> &Function {
        self.function_beside((point, Side::Exit))
    }

    /// The same, but at the entry of a declaration without what it declares.
    #[inline]
    pub(crate) fn function_beside(&self, (point, side): (PointId, Side)) -> &Function {
        let (id, scope) = (self.points[point].function, self.points[point].scopes[side as usize]);
        self.scopes
            .get(id)
            .map_or(&self.functions[id], |all| all[scope].get_or_init(|| self.seen_from(id, scope)))
    }

    fn seen_from(&self, id: FunctionId, scope: usize) -> Function {
        use crate::syntax::c::tree::Var;

        let function = &self.functions[id];
        let unit = self.syntax.unit().expect("only C has scopes");
        let index = |var| match var {
            Var::Global(index) => index,
            Var::Local(index) => unit.globals.len() + index,
        };
        let step = |scope: usize| unit.functions[id.index()].scopes.get(scope.checked_sub(1)?);
        // Each declaration opens a scope, so this starts from the nearest one that has been worked out.
        let (mut steps, mut outer) = (Vec::new(), scope);
        while let Some(inner) = step(outer).filter(|_| self.scopes[id][outer].get().is_none()) {
            steps.push(inner);
            outer = inner.outer;
        }
        let outermost = || {
            let is_hidden = |&it: &usize| unit.globals.get(it).is_none_or(|it| !it.is_file_wide);
            FixedBitSet::from_iter((0..function.names.len()).filter(is_hidden))
        };
        let mut hidden =
            self.scopes[id][outer].get().map_or_else(outermost, |it| it.hidden.clone());
        hidden.grow(function.names.len());
        for inner in steps.into_iter().rev() {
            hidden.extend(inner.hides.map(index));
            inner.declares.into_iter().for_each(|it| hidden.remove(index(it)));
        }
        Function { hidden, ..function.clone() }
    }

    /// The type of an integer expression in C.
    #[inline]
    pub(crate) fn type_of(&self, expr: ExprId) -> Option<IntType> {
        self.expr_types[expr].as_int()
    }

    /// Whether its objects are bytes with types, and not the books' cells.
    #[inline]
    pub(crate) fn has_bytes(&self) -> bool {
        self.types.pointer_size > 0
    }

    /// The first thing that it uses for which objects must be bytes, if it uses any.
    pub(crate) fn needs_bytes(&self) -> Option<&str> {
        self.syntax.unit()?.needs_bytes.as_deref()
    }

    /// Whether a function has the type that a call takes it to have.
    pub(crate) fn conforms(&self, call: &Call, callee: FunctionId) -> bool {
        let function = &self.functions[callee];
        function.declarations.as_ref().is_none_or(|it| {
            let params = it.types.raw[function.params.clone()].iter().copied();
            params.eq(call.args.iter().map(|&arg| self.expr_types[arg]))
                && (!call.uses_result || it.result == call.result_type)
        })
    }

    /// All that a pointer can point into.
    pub(crate) fn addressed(&self) -> impl Iterator<Item = Variable> {
        self.functions.iter_enumerated().flat_map(move |(id, function)| {
            function.address_taken.iter().map(move |&var| self.variable(id, var))
        })
    }

    pub(crate) fn declared_type(&self, variable: Variable) -> Type {
        self.functions[variable.function].declared_type(variable.var)
    }

    /// What is left without the conversions on top that change no value.
    pub(crate) fn unconverted(&self, mut expr: ExprId) -> ExprId {
        while let Expr::Convert(to, operand) = self.exprs[expr]
            && self.type_of(operand).is_some_and(|from| to.includes(from))
        {
            expr = operand;
        }
        expr
    }

    /// The expressions whose operator or name starts at an offset. A macro may put several there.
    pub(crate) fn anchors_at(&self, offset: usize) -> &[Anchor] {
        let from = |offset| self.anchors.partition_point(|it| it.at < offset);
        &self.anchors[from(offset)..from(offset + 1)]
    }

    /// The one such expression, if there is just one.
    pub(crate) fn anchored_at(&self, offset: usize) -> Option<&Anchor> {
        if let [only] = self.anchors_at(offset) { Some(only) } else { None }
    }

    pub(crate) fn expressions(&self) -> &Arc<Expressions> {
        self.expressions.get_or_init(|| Arc::new(self.with_room(|| Expressions::of(self))))
    }

    /// Both sides of every point, in text order.
    pub(crate) fn places(&self) -> impl Iterator<Item = (PointId, Side)> + use<> {
        (0..self.points.len()).flat_map(|point| Side::BOTH.map(|side| (PointId::new(point), side)))
    }

    pub(crate) fn all_calls(&self) -> impl Iterator<Item = &Call> {
        self.nodes
            .iter()
            .filter_map(|node| if let Op::Call(call) = &node.op { Some(call) } else { None })
    }

    pub(crate) fn function_in(&self, expr: ExprId) -> Option<FunctionId> {
        if let Expr::Function(function) = self.exprs[expr] { Some(function) } else { None }
    }

    /// The functions that are named other than to be called.
    pub(crate) fn function_values(&self) -> BTreeSet<FunctionId> {
        let called: BTreeSet<_> = self.all_calls().map(|call| call.callee).collect();
        self.exprs
            .indices()
            .filter(|it| !called.contains(it))
            .filter_map(|it| self.function_in(it))
            .collect()
    }

    /// The distinct integer literals, and the ends of the types that are used, in ascending order.
    pub(crate) fn literals(&self) -> Vec<Int> {
        let literal = |expr: &Expr| if let Expr::Int(n) = expr { Some(n.clone()) } else { None };
        let mut literals: Vec<Int> = self.exprs.iter().filter_map(literal).collect();
        let types = BTreeSet::from_iter(self.expr_types.iter().filter_map(|it| it.as_int()));
        literals.extend(types.into_iter().flat_map(|ty| [ty.least(), ty.greatest()]));
        literals.sort();
        literals.dedup();
        literals
    }

    /// The id by which users know a point.
    pub(crate) fn point_name(&self, point: PointId) -> String {
        match (self.ends.get(&point), self.label(point)) {
            (Some(side), _) if self.functions.len() == 1 => side.to_string(),
            (Some(side), _) => format!("{side} {}", self.function_at(point).name),
            (_, Some(label)) => label.to_string(),
            _ => self.points[point].position.to_string(),
        }
    }

    /// The variables that a later `var` declares. For Møller and Schwartzbach they have no value yet.
    pub(crate) fn undeclared(&self, (point, side): (PointId, Side)) -> impl Iterator<Item = VarId> {
        let later = (point.index() + side as usize..self.points.len()).map(PointId::new);
        later
            .take_while(move |&it| self.points[it].function == self.points[point].function)
            .skip_while(|it| self.ends.contains_key(it))
            .map_while(|it| self.declared.get(&it))
            .flatten()
            .copied()
    }

    /// The label of a point, in WHILE.
    pub(crate) fn label(&self, point: PointId) -> Option<&Label> {
        self.syntax.tree()?.labels.get(point.index())
    }

    /// The call that follows this point, if that is the first label of a WHILE call. The second
    /// label is the next point.
    pub(crate) fn call_after(&self, point: PointId) -> Option<&Call> {
        let &next = self.nodes[self.points[point].last].next.first()?;
        match &self.nodes[next].op {
            Op::Call(call) if self.rules().has_procedures => Some(call),
            _ => None,
        }
    }

    /// The point with this id. In TIP, a bare line number means the first point on that line.
    pub(crate) fn point_named(&self, name: &str) -> Option<PointId> {
        if self.rules().has_procedures {
            return self.labelled.get(&Label::read(name.trim())?).copied();
        }
        if let Some(&end) = self.ends.keys().find(|&&it| self.point_name(it) == name) {
            return Some(end);
        }
        let (wanted, points) = (Position::parse(name)?, self.by_position());
        let point = *points.get(points.partition_point(|&it| self.points[it].position < wanted))?;
        let found = &self.points[point].position;
        let column = if wanted.column == 0 { found.column } else { wanted.column };
        (*found == Position { column, ..wanted }).then_some(point)
    }

    /// The source of a point, on one line.
    pub(crate) fn point_text(&self, point: PointId) -> String {
        if self.ends.contains_key(&point) {
            return self.point_name(point);
        }
        let span = self.points[point].span;
        let implied = self.syntax.tree().and_then(|tree| tree.notes.implied.get(&span.start));
        let text = text::brief(implied.map_or(self.source.slice(span), String::as_str), 60);
        let returns = point.index() > 0 && self.call_after(point - 1).is_some();
        if returns { format!("after {text}") } else { text }
    }

    /// The points that control can go to next; after a test, the true branch comes first. `None`
    /// stands for the end of a fragment. Calls are stepped over, so the first label of a WHILE call
    /// leads to the second. Last come the targets of any jumps out of a statement expression.
    pub(crate) fn successors(&self, point: PointId) -> impl Iterator<Item = Option<PointId>> {
        let Point { first, last, .. } = self.points[point];
        let inner = self.nodes[first..last].iter().flat_map(|it| &it.next);
        let mut open = Vec::from_iter(inner.filter(|it| !(first + 1..=last).contains(*it)));
        open.extend(self.nodes[last].next.iter().rev());
        std::iter::from_fn(move || {
            loop {
                let node = &self.nodes[*open.pop()?];
                if node.point.is_some()
                    || !matches!(node.op, Op::Branch(_) | Op::End(_) | Op::Annotation(..))
                {
                    return Some(node.point);
                }
                open.extend(node.next.iter().rev());
            }
        })
    }
}

/// Parses TIP.
impl FromStr for Program {
    type Err = Diagnostic;

    fn from_str(text: &str) -> Result<Program, Diagnostic> {
        Program::parse(Source::new("program.tip", text))
    }
}

impl Clone for Program {
    fn clone(&self) -> Program {
        self.with_room(|| {
            lower::lower(self.source.clone(), self.syntax.clone(), self.depth, self.additions)
        })
    }
}

/// Shows the source text.
impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.source.text())
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:\n{self}", self.source.name())
    }
}

impl Drop for Program {
    fn drop(&mut self) {
        let syntax = std::mem::replace(&mut self.syntax, Syntax::Lambda(Default::default()));
        self.with_room(|| drop(syntax));
    }
}
