//! DataFusion 56's casts, comparisons, `Float64` arithmetic and nullable intervals.
//!
//! The concrete side is the crate's own: `ScalarValue` casts, computes and compares, with floats in their total order.
//! An error there is no result, and neither is NaN, which its intervals do not describe.

use absound::laws::{self, Drawn, Operators, Sort, Subject, Universe};
use datafusion_56::interval_arithmetic::{Interval, NullableInterval, apply_operator};
use datafusion_56::operator::Operator;
use datafusion_common_56::ScalarValue;

/// A Rust type that is one of DataFusion's.
trait Native: Subject + Drawn + Copy + Default + Into<ScalarValue> + TryFrom<ScalarValue> {}

impl<T: Subject + Drawn + Copy + Default + Into<ScalarValue> + TryFrom<ScalarValue>> Native for T {}

type Intervals<T> = (&'static str, Sort<Interval, T>);

fn intervals<T: Native>(name: &'static str, values: Universe<T>) -> Intervals<T> {
    let sort = Sort::new(
        name,
        values,
        |&x| Interval::try_new(x.into(), x.into()).unwrap(),
        |a, b| a.union(b).unwrap(),
        |a, &x| a.contains_value(x.into()).unwrap(),
    );
    let all = Interval::make_unbounded(&T::default().into().data_type()).unwrap();
    (name, sort.elements(Universe::some([all])).show(Interval::to_string))
}

fn cast<T: Native, U: Native>(
    laws: Operators,
    from: &Intervals<T>,
    to: &Intervals<U>,
) -> Operators {
    let target = || U::default().into().data_type();
    laws.unary(
        &format!("{}_to_{}", from.0, to.0),
        &from.1,
        &to.1,
        // An analysis that gets an error knows nothing.
        move |a| {
            a.cast_to(&target(), &Default::default())
                .or(Interval::make_unbounded(&target()))
                .unwrap()
        },
        move |&x| x.into().cast_to(&target()).ok()?.try_into().ok(),
    )
}

type Comparison = fn(&ScalarValue, &ScalarValue) -> bool;

const COMPARISONS: [(Operator, Comparison); 4] = [
    (Operator::Lt, ScalarValue::lt),
    (Operator::GtEq, ScalarValue::ge),
    (Operator::Eq, ScalarValue::eq),
    (Operator::NotEq, ScalarValue::ne),
];

fn comparisons<T: Native>(
    laws: Operators,
    of: &Intervals<T>,
    truth: &Intervals<bool>,
) -> Operators {
    COMPARISONS.into_iter().fold(laws, |laws, (op, holds)| {
        laws.binary(
            &format!("{} {op}", of.0),
            (&of.1, &of.1),
            &truth.1,
            move |a, b| apply_operator(&op, a, b).unwrap(),
            move |&x, &y| Some(holds(&x.into(), &y.into())),
        )
    })
}

fn arithmetic(laws: Operators, (_, float): &Intervals<f64>) -> Operators {
    let real: [fn(f64, f64) -> f64; 4] = [|x, y| x + y, |x, y| x - y, |x, y| x * y, |x, y| x / y];
    let operators = [Operator::Plus, Operator::Minus, Operator::Multiply, Operator::Divide];
    operators.into_iter().zip(real).fold(laws, |laws, (op, real)| {
        laws.binary(
            &op.to_string(),
            (float, float),
            float,
            move |a, b| apply_operator(&op, a, b).unwrap(),
            move |&x, &y| Some(real(x, y)).filter(|z| z.is_finite()),
        )
    })
}

pub fn datafusion_types() -> Operators {
    let float = intervals("Float64", Universe::<f64>::drawn().filter(|x| x.is_finite()));
    let single = intervals("Float32", Universe::<f32>::drawn().filter(|x| x.is_finite()));
    let long = intervals::<i64>("Int64", Universe::drawn());
    let byte = intervals::<u8>("UInt8", Universe::drawn());
    let truth = intervals::<bool>("Boolean", Universe::drawn());
    let mut laws = arithmetic(laws::operators("datafusion_types"), &float);
    laws = comparisons(comparisons(laws, &float, &truth), &long, &truth);
    laws = cast(cast(cast(laws, &long, &float), &long, &byte), &long, &truth);
    laws = cast(cast(cast(laws, &float, &long), &float, &single), &float, &truth);
    cast(cast(laws, &byte, &long), &truth, &long)
}

/// The crate has no join of these.
fn nullable<T: Native>(name: &str) -> Sort<NullableInterval, Option<T>> {
    let scalar = |x: &Option<T>| {
        x.map_or_else(|| T::default().into().data_type().try_into().unwrap(), Into::into)
    };
    let join = |a: &NullableInterval, b: &NullableInterval| {
        let values = a.values().into_iter().chain(b.values()).cloned();
        let has_null = |it: &NullableInterval| !matches!(it, NullableInterval::NotNull { .. });
        match values.reduce(|a, b| a.union(b).unwrap()) {
            None => a.clone(),
            Some(values) if has_null(a) || has_null(b) => NullableInterval::MaybeNull { values },
            Some(values) => NullableInterval::NotNull { values },
        }
    };
    let contains = move |a: &NullableInterval, x: &_| a.contains_value(scalar(x)).unwrap();
    Sort::new(name, Universe::drawn(), move |x| scalar(x).into(), join, contains)
        .show(NullableInterval::to_string)
}

pub fn datafusion_nulls() -> Operators {
    let (long, truth) = (nullable::<i64>("Int64"), nullable::<bool>("Boolean"));
    let apply = |op| move |a: &NullableInterval, b: &_| a.apply_operator(&op, b).unwrap();
    let (longs, truths) = ((&long, &long), (&truth, &truth));
    laws::operators("datafusion_nulls")
        .binary("+", longs, &long, apply(Operator::Plus), |x, y| {
            x.zip(*y).map_or(Some(None), |(x, y)| x.checked_add(y).map(Some))
        })
        .binary("<", longs, &truth, apply(Operator::Lt), |x, y| Some(x.zip(*y).map(|(x, y)| x < y)))
        .binary("distinct", longs, &truth, apply(Operator::IsDistinctFrom), |x, y| {
            Some(Some(x != y))
        })
        .binary("and", truths, &truth, apply(Operator::And), |&x, &y| {
            Some(if [x, y].contains(&Some(false)) { Some(false) } else { x.and(y) })
        })
}
