//! Fidget's interval evaluator, against its own point evaluator, on whole expressions.
//!
//! An interval of NaN says nothing. Fidget does not promise its ends to the last place, so a value that is only just
//! outside is let pass. A run ends at its first NaN.

use std::fmt;

use absound::OwnLanguage;
use absound::laws::{Drawn, Universe};
use arbitrary::{Arbitrary, Unstructured};
use fidget_core::context::{BadNode, Context, Node};
use fidget_core::eval::{Function, MathFunction, TracingEvaluator};
use fidget_core::types::Interval;
use fidget_core::var::Var;
use fidget_core::vm::VmFunction;

type Unary = fn(&mut Context, Node) -> Result<Node, BadNode>;
type Binary = fn(&mut Context, Node, Node) -> Result<Node, BadNode>;

macro_rules! named {
    ($($name:ident)*) => { &[$((stringify!($name), Context::$name)),*] };
}

const UNARY: &[(&str, Unary)] =
    named!(neg abs square sqrt recip floor ceil round not exp ln sin cos tan asin acos atan);
const BINARY: &[(&str, Binary)] = named!(add sub mul div min max and or compare modulo atan2);

fn finite(bytes: &mut Unstructured<'_>) -> arbitrary::Result<f32> {
    Universe::<f32>::drawn().filter(|x| x.is_finite()).pick(bytes).or(Ok(0.0))
}

/// An operand is a distance back, in the list of `x`, `y` and the steps so far.
#[derive(Arbitrary, Debug)]
enum Step {
    Unary(u8, u8),
    Binary(u8, u8, u8),
    Constant(#[arbitrary(with = finite)] f32),
}

#[derive(Arbitrary, Debug)]
struct Range(#[arbitrary(with = finite)] f32, #[arbitrary(with = finite)] f32);

/// A function of `x` and `y` within their ranges.
#[derive(Arbitrary, Debug)]
pub struct Expression {
    ranges: [Range; 2],
    steps: Vec<Step>,
}

/// Where a variable is in its range.
#[derive(Arbitrary, Debug)]
pub enum Place {
    Low,
    High,
    Between(u8),
    Nearest(#[arbitrary(with = Drawn::pick)] f32),
}

pub struct Point {
    at: [f32; 2],
    step: usize,
    value: f32,
}

impl fmt::Debug for Point {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Point { at: [x, y], step, value } = self;
        write!(f, "v{step} = {value:?} at x = {x:?}, y = {y:?}")
    }
}

impl Range {
    fn interval(&self) -> Interval {
        Interval::new(self.0.min(self.1), self.0.max(self.1))
    }

    fn at(&self, place: &Place) -> f32 {
        let range = self.interval();
        let wanted = match *place {
            Place::Low => range.lower(),
            Place::High => range.upper(),
            Place::Between(share) => range.lerp(f32::from(share) / 255.0),
            Place::Nearest(x) => x,
        };
        if range.contains(wanted) { wanted } else { wanted.max(range.lower()).min(range.upper()) }
    }
}

/// The two evaluators, on expressions without the operators that are named.
pub struct Fidget(pub &'static [&'static str]);

impl Fidget {
    /// The function that gives `x`, `y` and each step, and a line of text for each.
    fn build(&self, expression: &Expression) -> (VmFunction, Vec<String>) {
        let mut context = Context::new();
        let mut nodes = vec![context.x(), context.y()];
        let range = |(range, name): (&Range, &str)| {
            format!("{name} in [{:?}, {:?}]", range.interval().lower(), range.interval().upper())
        };
        let mut lines = Vec::from_iter(expression.ranges.iter().zip(["x", "y"]).map(range));
        let name = |at: usize| ["x", "y"].get(at).map_or(format!("v{at}"), |it| it.to_string());
        for step in &expression.steps {
            let back = |distance: u8| nodes.len() - 1 - usize::from(distance) % nodes.len().min(4);
            let (node, text) = match *step {
                Step::Constant(k) => (Ok(context.constant(k)), format!("{k:?}")),
                Step::Unary(op, a) => {
                    let ((op, make), a) = (self.choose(UNARY, op), back(a));
                    (make(&mut context, nodes[a]), format!("{op}({})", name(a)))
                }
                Step::Binary(op, a, b) => {
                    let ((op, make), a, b) = (self.choose(BINARY, op), back(a), back(b));
                    let text = format!("{op}({}, {})", name(a), name(b));
                    (make(&mut context, nodes[a], nodes[b]), text)
                }
            };
            lines.push(format!("{} = {text}", name(nodes.len())));
            nodes.push(node.unwrap());
        }
        (VmFunction::new(&context, &nodes).unwrap(), lines)
    }

    fn choose<F: Copy>(&self, all: &[(&'static str, F)], number: u8) -> (&'static str, F) {
        let allowed = Vec::from_iter(all.iter().filter(|(name, _)| !self.0.contains(name)));
        *allowed[usize::from(number) % allowed.len()]
    }
}

/// `x` and `y`, in the order that a function takes them.
fn arguments<T: Copy>(function: &VmFunction, values: [T; 2]) -> Vec<T> {
    let mut arguments = vec![values[0]; function.vars().len()];
    function.vars().get(&Var::Y).into_iter().for_each(|at| arguments[at] = values[1]);
    arguments
}

impl OwnLanguage for Fidget {
    type Program = Expression;
    type Input = [Place; 2];
    type State = Point;
    /// An interval for `x`, `y` and each step.
    type Answer = Vec<Interval>;

    fn run(&self, expression: &Expression, places: &[Place; 2]) -> impl IntoIterator<Item = Point> {
        let (function, _) = self.build(expression);
        let at = [0, 1].map(|it| expression.ranges[it].at(&places[it]));
        let (mut evaluator, tape) =
            (VmFunction::new_point_eval(), function.point_tape(Default::default()));
        let values = evaluator.eval(&tape, &arguments(&function, at)).unwrap().0.to_vec();
        let numbers = values.into_iter().take_while(|it| !it.is_nan());
        numbers.enumerate().map(move |(step, value)| Point { at, step, value })
    }

    fn analyze(&self, expression: &Expression) -> Option<Vec<Interval>> {
        let (function, _) = self.build(expression);
        let ranges = arguments(&function, expression.ranges.each_ref().map(Range::interval));
        let (mut evaluator, tape) =
            (VmFunction::new_interval_eval(), function.interval_tape(Default::default()));
        Some(evaluator.eval(&tape, &ranges).unwrap().0.to_vec())
    }

    fn covers(&self, answer: &Vec<Interval>, &Point { step, value, .. }: &Point) -> bool {
        let (bounds, slack) = (answer[step], 1e-3 * value.abs().clamp(1.0, f32::MAX));
        bounds.has_nan() || bounds.lower() - slack <= value && value <= bounds.upper() + slack
    }

    fn show(&self, expression: &Expression) -> String {
        self.build(expression).1.join("\n")
    }
}
