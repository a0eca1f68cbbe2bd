//! The constructs, types and operators that the settings allow, and those that one program has.

use super::construct::{CONSTRUCTS, Construct, Needs};
use super::types::{BASIC, Basic};
use crate::generate::Generator;
use crate::generate::dice::Dice;
use crate::generate::style::Style;
use crate::syntax::{BinaryOp, BitOp, IntType, MachineOp};

/// What an outside analyzer may leave out, besides what it can in any language.
#[derive(Clone, Debug, PartialEq)]
pub struct Limits {
    pub constructs: Vec<Construct>,
    pub types: Vec<IntType>,
    pub bit_operators: Vec<BitOp>,
    /// Among `-`, `~`, `!`, `&&`, `||` and `?:`.
    pub others: Vec<&'static str>,
    pub loops: bool,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits {
            constructs: Construct::all().collect(),
            types: Basic::named_in_hello().map(|it| it.int).collect(),
            bit_operators: BitOp::ALL.into(),
            others: vec!["-", "~", "!", "&&", "||", "?:"],
            loops: true,
        }
    }
}

/// One program's share of what there is. The rest of it is in its [`Style`].
pub struct Mix {
    constructs: u128,
    pub types: Vec<&'static Basic>,
    /// Those that compute.
    pub operators: Vec<MachineOp>,
    /// Whether every type and operator may be used.
    pub is_unlimited: bool,
}

impl Mix {
    pub fn draw(generator: &Generator, style: &Style, dice: &mut Dice<'_>) -> Mix {
        let (limits, all) = (&generator.c, Limits::default());
        let is_unlimited = BinaryOp::ALL.iter().all(|op| generator.operators.contains(op))
            && (&limits.types, &limits.bit_operators, &limits.others)
                == (&all.types, &all.bit_operators, &all.others);
        let mut mix = Mix { constructs: 1, types: Vec::new(), operators: Vec::new(), is_unlimited };
        // Some programs keep close to the core, where little stands between a test and what follows from it.
        let richness = dice.weighted(&[(3, 35), (5, 100), (2, 140)]);
        let has_memory = is_unlimited
            && generator.pointers
            && limits.constructs.contains(&Construct::Arrays)
            && dice.chance(50);
        for &(construct, percent, needs, _) in CONSTRUCTS {
            let is_possible = match needs {
                Needs::Nothing => true,
                Needs::Loops => style.loops,
                Needs::Calls => style.functions > 0,
                Needs::Pointers => style.pointers,
                Needs::FunctionValues => style.function_values,
                Needs::Everything => is_unlimited,
                Needs::Memory => has_memory,
                Needs::Sloppiness => style.sloppy,
            };
            let is_taken = is_possible
                && limits.constructs.contains(&construct)
                && dice.chance(percent * richness / 100);
            mix.constructs |= u128::from(is_taken) << construct as u32;
        }
        let allowed = BASIC.iter().filter(|it| limits.types.contains(&it.int));
        let allowed = Vec::from_iter(allowed.filter(|it| mix.has(it.construct)));
        mix.types.extend(allowed.into_iter().filter(|it| dice.chance(25 + 4 * it.weight)));
        mix.types.extend(mix.types.is_empty().then_some(Basic::INT));
        dice.made.shapes.extend(mix.types.iter().filter_map(|it| it.construct.name()));
        let bits = limits.bit_operators.iter().filter(|_| dice.chance(45));
        mix.operators.extend(style.arithmetic.iter().map(|&op| MachineOp::Binary(op)));
        mix.operators.extend(bits.map(|&op| MachineOp::Bit(op)));
        mix
    }

    pub fn has(&self, construct: Construct) -> bool {
        self.constructs >> construct as u32 & 1 == 1
    }
}
