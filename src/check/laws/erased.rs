//! Elements with their type erased. The search for counterexamples is a lot of code, and this way it is
//! compiled once for all the built-in domains and their mutants.

use std::any::Any;
use std::fmt::{self, Debug};
use std::rc::Rc;

use super::Subject;

/// How elements of type `T` are held as `A`.
pub struct Carrier<T, A> {
    pub wrap: fn(T) -> A,
    pub get: fn(&A) -> &T,
}

impl<T> Carrier<T, T> {
    pub const PLAIN: Self = Carrier { wrap: |it| it, get: |it| it };
}

impl<T: Subject> Carrier<T, Erased> {
    pub const ERASED: Self = Carrier {
        wrap: |it| Erased(Rc::new(it)),
        get: |it| (&*it.0 as &dyn Any).downcast_ref().expect("the elements are of one domain"),
    };
}

#[derive(Clone)]
pub struct Erased(Rc<dyn Element>);

trait Element: Any + Debug {
    fn equals(&self, other: &dyn Any) -> bool;
}

impl<T: Subject> Element for T {
    fn equals(&self, other: &dyn Any) -> bool {
        other.downcast_ref() == Some(self)
    }
}

impl PartialEq for Erased {
    fn eq(&self, other: &Erased) -> bool {
        Element::equals(&*self.0, &*other.0)
    }
}

impl Debug for Erased {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
