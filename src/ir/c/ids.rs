//! Ids for the statements and calls of one macro, which all start where it is used.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::syntax::Position;

/// The first at each position keeps it, and the others move right to the next free columns. If `spares_others`, they
/// pass over the positions of later ones, which otherwise move in their turn.
pub fn make_unique(positions: Vec<&mut Position>, spares_others: bool) {
    let spared = FxHashSet::from_iter(
        positions.iter().filter(|_| spares_others).map(|it| Position::clone(it)),
    );
    // For each position that is taken, a column up to which all are.
    let mut taken = FxHashMap::<Position, usize>::default();
    for position in positions {
        let own = position.clone();
        if let Some(&last) = taken.get(&own) {
            position.column = last + 1;
            while taken.contains_key(position) || spared.contains(position) {
                position.column += 1;
            }
            taken.insert(own, position.column);
        }
        taken.insert(position.clone(), position.column);
    }
}
