//! Keeps the part of a file that can be run. What cannot is refused only if the entry function can reach it.

use std::collections::BTreeSet;

use super::outside;
use super::runnable::{self, Screen};
use super::translation::{Notes, Promises, Routine, Translation};
use super::tree::{Expr, External, Item, Kind, Memory, Unit, Var};
use crate::syntax::diagnostic::Problem;
use crate::syntax::setup::Setup;
use crate::syntax::source::Span;

/// The routines and then the objects, each with those that it names.
struct Graph(Vec<Vec<usize>>);

impl Graph {
    fn of(all: &Translation) -> Graph {
        let named = |exprs: &mut dyn Iterator<Item = &Expr>| {
            let mut named = Vec::new();
            exprs.for_each(|expr| {
                expr.walk(&mut |it| match it.kind {
                    Kind::Function(index) => named.push(index),
                    Kind::Var(Var::Global(index)) | Kind::Address(Var::Global(index)) => {
                        named.push(all.routines.len() + index)
                    }
                    _ => {}
                })
            });
            named
        };
        let routines = all.routines.iter().map(|it| named(&mut it.function.expressions()));
        let objects = all.objects.iter().map(|it| named(&mut [&it.global.initial].into_iter()));
        Graph(routines.chain(objects).collect())
    }

    fn reversed(&self) -> Graph {
        let mut users = vec![Vec::new(); self.0.len()];
        for (user, named) in self.0.iter().enumerate() {
            named.iter().for_each(|&it| users[it].push(user));
        }
        Graph(users)
    }

    fn reached(&self, roots: impl IntoIterator<Item = usize>) -> Vec<bool> {
        let (mut open, mut reached) = (Vec::from_iter(roots), vec![false; self.0.len()]);
        while let Some(next) = open.pop() {
            if !std::mem::replace(&mut reached[next], true) {
                open.extend(&self.0[next]);
            }
        }
        reached
    }
}

/// Where runs start. With no entry function, that is wherever another file could call.
fn entries(all: &Translation, setup: &Setup) -> Vec<usize> {
    let defined = || (0..).zip(&all.routines).filter(|(_, it)| it.defined_at.is_some());
    let named =
        |name: &str| defined().find(|(_, it)| it.name == name).map(|(index, _)| vec![index]);
    let own = |is_static: bool| {
        let own =
            defined().filter(|(_, it)| !it.linkage.is_system && it.linkage.is_static == is_static);
        Some(Vec::from_iter(own.map(|(index, _)| index))).filter(|it| !it.is_empty())
    };
    let entry = setup.entry.as_deref().and_then(named).or_else(|| named("main"));
    entry.or_else(|| own(false)).or_else(|| own(true)).unwrap_or_default()
}

/// A compiler may drop or merge the calls of a `const` or `pure` function, whatever its body does.
fn refuse_broken_promises(all: &mut Translation, graph: &Graph) {
    if !all
        .routines
        .iter()
        .any(|it| it.defined_at.is_some() && (it.promises.is_const || it.promises.is_pure))
    {
        return;
    }
    let callers = graph.reversed();
    let leads_to = |is_wanted: &dyn Fn(&Expr) -> bool| {
        callers.reached((0..all.routines.len()).filter(|&index| {
            let mut is_found = false;
            all.routines[index]
                .function
                .expressions()
                .for_each(|it| it.walk(&mut |it| is_found |= is_wanted(it)));
            is_found
        }))
    };
    let is_shared = |place: &Expr| match place.root().kind {
        Kind::Var(Var::Global(index)) => !all.objects[index].declared.qualifiers.is_const,
        ref other => matches!(other, Kind::Deref(_)),
    };
    let acts = leads_to(&|it| match &it.kind {
        Kind::Assign(parts) | Kind::Update { parts, .. } => is_shared(&parts[0]),
        other => matches!(other, Kind::Print(..) | Kind::Input),
    });
    let reads = leads_to(&is_shared);
    for (index, routine) in all.routines.iter_mut().enumerate() {
        let Promises { is_const, is_pure, .. } = routine.promises;
        if let Some(span) = routine
            .defined_at
            .filter(|_| (is_const || is_pure) && acts[index] || is_const && reads[index])
        {
            let name = if is_const { "const" } else { "pure" };
            routine.notes.refuse(outside(
                span,
                &format!("a function that does more than its attribute `{name}` allows"),
            ));
        }
    }
}

pub fn unit(mut all: Translation, setup: &Setup) -> Result<Unit, Problem> {
    let entries = entries(&all, setup);
    if entries.is_empty() {
        return Err(Problem::new(
            Span::default(),
            "there is nothing to run: no function has a body",
        ));
    }
    runnable::drop_unused_locals(&mut all);
    let (graph, first_object) = (Graph::of(&all), all.routines.len());
    refuse_broken_promises(&mut all, &graph);
    let reached = graph.reached(entries);
    // What is reached comes first, since it decides what pointers to `void` may stand for.
    let (mut screen, mut order) = (Screen::new(&all), Vec::from_iter(0..reached.len()));
    order.sort_by_key(|&it| !reached[it]);
    let (mut refusals, mut needs_bytes) = (Vec::new(), None);
    for node in order {
        let screened = node.checked_sub(first_object).map(|it| screen.object(it));
        let mut refusal = screened.unwrap_or_else(|| screen.routine(node)).err();
        // Some analyzers take only cells, and what no run reaches shall not keep a program from them.
        match screen.needs_bytes.take().filter(|_| needs_bytes.is_none()) {
            Some(what) if reached[node] => needs_bytes = Some(what.to_owned()),
            need => refusal = refusal.or(need.map(|what| outside(Span::default(), what))),
        }
        refusals.extend(refusal.map(|problem| (node, problem)));
    }
    if let Some((_, first)) =
        refusals.iter().filter(|it| reached[it.0]).min_by_key(|it| it.1.span.start)
    {
        return Err(first.clone());
    }
    // The user's other functions and globals stay if they can be run, so that claims may speak of them.
    let is_barred = graph.reversed().reached(refusals.iter().map(|it| it.0));
    let is_own = |it: &Routine| it.defined_at.is_some() && !it.linkage.is_system;
    let routines =
        (0..first_object).filter(|&it| reached[it] || is_own(&all.routines[it]) && !is_barred[it]);
    let routines = graph.reached(routines);
    let objects = (first_object..).zip(&all.objects).filter(|&(node, it)| {
        let has_owner = it.owner.is_none_or(|it| routines[it]);
        it.is_defined && !it.linkage.is_system && !is_barred[node] && has_owner
    });
    let kept = graph.reached(
        objects.map(|(node, _)| node).chain((0..routines.len()).filter(|&it| routines[it])),
    );
    // A check starts at `main`, or at every function if none is kept, whatever the entry function is.
    let main = (0..first_object).find(|&it| kept[it] && all.routines[it].name == "main");
    let starts =
        (0..first_object).filter(|&it| reached[it] || main.map_or(kept[it], |main| it == main));
    Ok(Unit {
        left_out: refusals.len(),
        lacks_casts: all.lacks_casts,
        needs_bytes,
        ..assemble(all, &kept, &graph.reached(starts))
    })
}

/// The new number of each routine and each object that is kept.
struct Numbers(Vec<Option<usize>>, Vec<Option<usize>>);

impl Numbers {
    fn var(&self, var: Var) -> Option<Var> {
        if let Var::Global(index) = var { self.1[index].map(Var::Global) } else { Some(var) }
    }

    /// Also drops the conversions between pointers, which change no value.
    fn apply(&self, expr: &mut Expr) {
        expr.walk_mut(&mut |it| match &mut it.kind {
            Kind::Function(index) => *index = self.0[*index].expect("what is named is kept"),
            Kind::Var(var) | Kind::Address(var) => {
                *var = self.var(*var).expect("what is named is kept")
            }
            Kind::Memory(Memory::Cast, operand)
                if it.ty.is_pointer() && operand[0].ty.is_pointer() =>
            {
                let inner = operand.remove(0);
                *it =
                    Expr { ty: it.ty, span: it.span, anchor: it.anchor.or(inner.anchor), ..inner };
            }
            _ => {}
        });
    }
}

fn assemble(mut all: Translation, kept: &[bool], reached: &[bool]) -> Unit {
    let (mut unit, first_object) = (Unit::default(), all.routines.len());
    let mut routines = Vec::from_iter((0..first_object).filter(|&it| kept[it]));
    routines.sort_by_key(|&it| all.routines[it].defined_at.map(|it| it.start));
    let objects = Vec::from_iter((0..all.objects.len()).filter(|it| kept[first_object + it]));
    let mut numbers = Numbers(vec![None; first_object], vec![None; all.objects.len()]);
    (0..).zip(&routines).for_each(|(new, &old)| numbers.0[old] = Some(new));
    (0..).zip(&objects).for_each(|(new, &old)| numbers.1[old] = Some(new));
    let (mut assumptions, mut called) = (BTreeSet::new(), BTreeSet::new());
    for index in routines {
        let routine = &mut all.routines[index];
        let (mut function, notes) =
            (std::mem::take(&mut routine.function), std::mem::take(&mut routine.notes));
        routine.linkage.declarations.iter().for_each(|&it| all.declarations[it].is_run = true);
        function.body.iter_mut().flat_map(Item::expressions_mut).for_each(|it| numbers.apply(it));
        for scope in &mut function.scopes {
            [scope.declares, scope.hides] =
                [scope.declares, scope.hides].map(|it| numbers.var(it?));
        }
        unit.functions.push(function);
        let Notes { assumptions: own, other_reading, externals, .. } = notes;
        if reached[index] {
            assumptions.extend(own);
            unit.other_reading = unit.other_reading.or(other_reading);
        }
        for (index, result, role) in externals.into_iter().filter(|it| called.insert(it.0)) {
            let Routine { name, ty, prototype, linkage, .. } = &all.routines[index];
            let symbol = linkage.symbol.as_ref().map_or(name, |it| &it.0).clone();
            let (name, is_declared, prototype) = (name.clone(), ty.is_some(), *prototype);
            unit.externals.push(External { name, symbol, result, role, is_declared, prototype });
        }
    }
    for index in objects {
        let object = &all.objects[index];
        let mut global = object.global.clone();
        object.linkage.declarations.iter().for_each(|&it| all.declarations[it].is_run = true);
        if !object.is_defined {
            global.initial = Expr::input(global.ty, global.initial.span);
        } else if !object.has_value {
            // A later declaration may have completed the type.
            global.initial = Expr::zero(global.ty, global.initial.span);
        }
        numbers.apply(&mut global.initial);
        unit.globals.push(global);
    }
    let assumptions = assumptions.into_iter().collect();
    Unit {
        undeclared: all
            .routines
            .into_iter()
            .filter(|it| it.ty.is_none())
            .map(|it| it.name)
            .collect(),
        declarations: all.declarations,
        parts: all.parts,
        hidden: all.hidden,
        types: all.types,
        assumptions,
        ..unit
    }
}
