//! What keeps a C program from being proved, though every run that we make of it may have been seen.

use super::Program;
use crate::syntax::c::order::OpenOrders;

impl Program {
    pub(crate) fn open_orders(&self) -> &OpenOrders {
        let find = || self.syntax.unit().map(|it| it.open_orders()).unwrap_or_default();
        self.open_orders.get_or_init(|| self.with_room(find))
    }

    /// Why a real run may differ from all of ours, if it may.
    pub(crate) fn other_runs(&self) -> Option<String> {
        let stale = self.stale_local().map(|name| {
            format!("a jump past the declaration of `{name}` may leave any value in it")
        });
        stale.or_else(|| {
            let span = self.syntax.unit()?.preprocessed.origin(*self.open_orders().clashes.first()?);
            let position = self.source.position(span.start);
            Some(format!("at {position}, one operand may write what another uses, or end the run, in an order that C leaves open"))
        })
    }

    /// Where our runs take one of several things that a real one may do. A proof rests on these.
    pub(crate) fn assumptions(&self) -> impl Iterator<Item = String> {
        let order = self
            .open_orders()
            .shows_order
            .then(|| "operands are evaluated from left to right".into());
        self.syntax.unit().into_iter().flat_map(|it| it.assumptions.clone()).chain(order)
    }
}
