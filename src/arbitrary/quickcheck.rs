//! Instances of quickcheck's `Arbitrary`.

use quickcheck::{Arbitrary, Gen};

use super::{Recipe, State, Value};
use crate::domain::{StateDomain, ValueDomain};
use crate::generate::Generator;
use crate::generate::shrink::Smaller;
use crate::ir::Program;

fn recipe(source: &mut Gen) -> Recipe {
    let length = u8::arbitrary(source) % 6;
    let step = |_| {
        let n = i64::arbitrary(source);
        (u8::arbitrary(source), if u8::arbitrary(source) % 6 == 0 { n } else { n % 11 })
    };
    (0..length).map(step).collect()
}

impl<V: ValueDomain> Arbitrary for Value<V> {
    fn arbitrary(source: &mut Gen) -> Self {
        Value::follow(recipe(source))
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        Box::new(self.recipe.shrink().map(Value::follow))
    }
}

impl<S: StateDomain> Arbitrary for State<S> {
    fn arbitrary(source: &mut Gen) -> Self {
        State::follow(recipe(source))
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        Box::new(self.recipe.shrink().map(State::follow))
    }
}

/// A TIP program with up to a fifth of the generator's size in statements.
impl Arbitrary for Program {
    fn arbitrary(source: &mut Gen) -> Program {
        // quickcheck favours the ends of a range, so one number alone would repeat programs.
        let seed = (0..3).fold(0u64, |seed, _| seed.rotate_left(21) ^ u64::arbitrary(source));
        Generator::new().size(source.size() / 5).from_seed(seed)
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Program>> {
        Box::new(self.syntax.tree().map(Smaller::than).into_iter().flatten())
    }
}
