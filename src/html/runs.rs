//! What runs do: the values at each point, and a witness step by step.

use std::collections::{BTreeMap, VecDeque};
use std::ops::ControlFlow;

use maud::{Markup, html};

use super::{MOST_TEXT, clip, left_out};
use crate::analysis::Answer;
use crate::check::Check;
use crate::concrete::{Detail, Event, Held, Memory, Observer, Witness};
use crate::explore::{Spectator, explore};
use crate::ir::{PointId, Program, Side};
use crate::support::guard;
use crate::support::text::{brief, count, join};

const MOST_VALUES: usize = 4;
/// No more fit in the text that is shown of one state.
const MOST_VARIABLES: usize = MOST_TEXT / "x = 0,".len();
const MOST_STEPS: usize = 40;
const MOST_EFFECTS: usize = 8;
/// Exploration stops after looking at this many values.
const MOST_WORK: usize = 2_000_000;

/// The values that the first visible variables had at each side of each point.
#[derive(Default)]
pub struct Seen {
    places: BTreeMap<(PointId, Side), Vec<ObservedValues>>,
    work: usize,
    /// Which runs these were.
    pub extent: String,
}

/// The least few values, and the greatest.
#[derive(Clone, Default)]
struct ObservedValues {
    /// In ascending order.
    kept: Vec<Held>,
    has_more: bool,
}

impl Seen {
    pub fn of(check: &Check, program: &Program) -> Seen {
        let mut seen = Seen::default();
        if !program.is_term() {
            let coverage = program.with_room(|| explore(program, &check.exploration, &mut seen));
            seen.extent = match coverage.exhaustive {
                true => format!("{} (exhaustive)", count(coverage.runs, "run")),
                false if coverage.stopped.is_some() => {
                    format!("{}, the rest left out", count(coverage.runs, "run"))
                }
                false => count(coverage.runs, "run"),
            };
        }
        seen
    }

    fn note(&mut self, place: (PointId, Side), memory: &Memory<'_>) {
        let known = self.places.entry(place);
        let known = known.or_insert_with(|| {
            memory
                .bindings(place.0)
                .take(MOST_VARIABLES)
                .map(|_| ObservedValues::default())
                .collect()
        });
        self.work += known.len() + 1;
        for (known, (_, value)) in known.iter_mut().zip(memory.bindings(place.0)) {
            let value = Held::of(value, memory);
            if let Err(index) = known.kept.binary_search(&value) {
                known.kept.insert(index, value);
            }
            if known.kept.len() > MOST_VALUES {
                known.kept.remove(MOST_VALUES - 1);
                known.has_more = true;
            }
        }
    }

    pub fn at(&self, program: &Program, place: (PointId, Side)) -> String {
        let Some(known) = self.places.get(&place) else { return "not reached".into() };
        if known.is_empty() {
            return "reached".into();
        }
        let function = program.function_at(place.0);
        let shown = function.visible().zip(known).map(|(var, values)| {
            let mut items: Vec<_> =
                values.kept.iter().map(|it| brief(&it.to_string(), 60)).collect();
            if let (true, Some(Held::Int(low)), Some(Held::Int(high))) =
                (values.has_more, values.kept.first(), values.kept.last())
            {
                let [low, high] = [low, high].map(|it| roughly(&it.to_string()));
                return format!("{}\u{a0}from\u{a0}{low}\u{a0}to\u{a0}{high}", function.names[var]);
            }
            if values.has_more {
                items.insert(items.len() - 1, "…".into());
            }
            match &items[..] {
                [only] => format!("{}\u{a0}=\u{a0}{only}", function.names[var]),
                _ => format!("{}\u{a0}∈\u{a0}{{{}}}", function.names[var], items.join(", ")),
            }
        });
        join(shown, ", ")
    }
}

/// Sampled inputs have dozens of digits, which say nothing as the end of a range. A word is kept whole.
fn roughly(number: &str) -> String {
    let (sign, digits) = number.split_at(usize::from(number.starts_with('-')));
    match digits.len() {
        ..=20 => number.to_owned(),
        length => format!("{sign}{}.{}e{}", &digits[..1], &digits[1..2], length - 1),
    }
}

impl Observer for Seen {
    fn event(&mut self, event: Event<'_>, memory: &Memory<'_>) -> ControlFlow<()> {
        if let Event::At(point, side) = event {
            self.note((point, side), memory);
        }
        if self.work > MOST_WORK { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

impl Spectator for Seen {}

struct RunRow {
    point: PointId,
    depth: usize,
    /// Whether it is the rest of a point that made a call.
    resumed: bool,
    effects: Vec<String>,
    /// The visible variables, when the run was last seen in this step.
    state: Vec<Held>,
}

#[derive(Default)]
struct Recorder {
    seen: Seen,
    last: VecDeque<RunRow>,
    total: usize,
    /// The point that each frame is in.
    calls: Vec<Option<PointId>>,
    /// Whether it ends the run when it has its fill of steps, and so keeps the first and not the last.
    keeps_first: bool,
    is_cut: bool,
}

impl Recorder {
    fn start(&mut self, point: PointId, depth: usize, resumed: bool) {
        let (effects, state) = Default::default();
        self.last.push_back(RunRow { point, depth, resumed, effects, state });
        self.total += 1;
        if self.last.len() > MOST_STEPS {
            self.last.pop_front();
        }
    }
}

impl Observer for Recorder {
    fn event(&mut self, event: Event<'_>, memory: &Memory<'_>) -> ControlFlow<()> {
        if self.keeps_first
            && self.total >= MOST_STEPS
            && matches!(event, Event::At(_, Side::Entry))
        {
            self.is_cut = true;
            return ControlFlow::Break(());
        }
        let depth = memory.top();
        self.calls.resize(depth + 1, None);
        if let Event::At(point, Side::Entry) = event {
            self.calls[depth] = Some(point);
            self.start(point, depth, false);
        } else if let Some(point) = self.calls[depth]
            && self.last.back().is_some_and(|step| step.depth > depth)
        {
            self.start(point, depth, true);
        }
        let Some(step) = self.last.back_mut() else { return ControlFlow::Continue(()) };
        let held = |value| Held::of(value, memory);
        // A run can be refuted at a write, and then never comes to the point's exit.
        if matches!(event, Event::At(..) | Event::Write(_)) && step.depth == depth {
            let shown = memory.bindings(step.point).take(MOST_VARIABLES);
            step.state = shown.map(|(_, value)| held(value)).collect();
        }
        let effect = match event {
            Event::At(point, side) => {
                self.seen.note((point, side), memory);

                None
            }
            Event::Branch(_, taken) => Some(taken.to_string()),
            Event::Input(value) => Some(format!("input {value}")),
            Event::Output(value) => Some(format!("output {value}")),
            Event::Write(at) => {
                memory.read(at).ok().map(|it| format!("{} ← {}", memory.name(at), held(it)))
            }
            Event::Call { callee, .. } => {
                Some(format!("call {}", memory.program.functions[callee].name))
            }
            Event::Return(value) => value.map(|it| format!("return {}", held(it))),
            Event::Read(_)
            | Event::Evaluated(..)
            | Event::Annotation(_)
            | Event::Faulted(_)
            | Event::Node(_) => None,
        };
        match step.effects.len() {
            ..MOST_EFFECTS => step.effects.extend(effect),
            MOST_EFFECTS => step.effects.extend(effect.map(|_| "…".into())),
            _ => {}
        }
        ControlFlow::Continue(())
    }

    fn detail(&self) -> Detail {
        Detail::Everything
    }
}

impl Spectator for Recorder {}

/// The values of the witness run as far as its violation, and its last steps.
pub fn of_witness(
    check: &Check,
    program: &Program,
    answer: Option<&Answer>,
    witness: &Witness,
) -> (Seen, Markup) {
    if program.is_term() {
        return Default::default();
    }
    let mut recorder = Recorder::default();
    let follow = || program.with_room(|| check.follow(program, answer, witness, &mut recorder));
    let refuted = guard::catch(follow).unwrap_or(false);
    let Recorder { seen, last, total, .. } = recorder;
    let skipped = total - last.len();
    let steps = html! { details open {
        summary { "The witness run (" (count(total, "step")) ")" }
        (left_out(skipped, "earlier step"))
        (table(program, &last, skipped, |_, number| refuted && number == total))
        @if refuted { p.quiet { "The run is shown as far as the step that refutes the answer (✗)." } }
    } };
    (Seen { extent: "the witness run".into(), ..seen }, steps)
}

/// The first steps of a run, with those at one point marked.
pub fn opening(program: &Program, witness: &Witness, point: Option<PointId>) -> Markup {
    let mut recorder = Recorder { keeps_first: true, ..Recorder::default() };
    program.with_room(|| Check::new().follow(program, None, witness, &mut recorder));
    let Recorder { last, total, is_cut, .. } = recorder;
    html! {
        (table(program, &last, total - last.len(), |step, _| Some(step.point) == point))
        @if is_cut { p.omitted { "Left out: the rest of the run." } }
    }
}

/// `is_marked` is given each step with its number.
fn table(
    program: &Program,
    steps: &VecDeque<RunRow>,
    skipped: usize,
    is_marked: impl Fn(&RunRow, usize) -> bool,
) -> Markup {
    html! {
        div.steps {
            div.step.head { span { "step" } span { "point" } span { "does" } span { "state" } }
            @for (step, number) in steps.iter().zip(skipped + 1..) {
                @let (fails, function) = (is_marked(step, number), program.function_at(step.point));
                @let state = function.visible().zip(&step.state)
                    .map(|(var, value)| format!("{}\u{a0}=\u{a0}{value}", function.names[var]));
                div.step.fail[fails] {
                    span.number { @if fails { "✗ " } (number) }
                    span {
                        span.quiet { ("· ".repeat(step.depth.min(8))) (program.point_name(step.point)) " " }
                        @if step.resumed { i { "back in " } }
                        (program.point_text(step.point))
                    }
                    span data-label="does" { (clip(&step.effects.join(", "), MOST_TEXT)) }
                    span data-label="state" { (clip(&join(state, ", "), MOST_TEXT)) }
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_a_number_beyond_a_word_is_shortened() {
        assert_eq!(super::roughly("-18446744073709551615"), "-18446744073709551615");
        assert_eq!(super::roughly("-184467440737095516150"), "-1.8e20");
    }
}
