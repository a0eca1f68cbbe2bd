//! Elements with their type erased. The search for counterexamples is a lot of code, and this way it is
//! compiled once for all the built-in domains and their mutants.

use std::any::Any;
use std::fmt::{self, Debug};
use std::rc::Rc;

use super::Subject;

/// A way to hold elements of type `T`.
pub trait Carrier<T> {
    type Held: Subject;

    fn wrap(element: T) -> Self::Held;

    fn get(held: &Self::Held) -> &T;
}

/// Holds them as they are.
pub struct Plain;

impl<T: Subject> Carrier<T> for Plain {
    type Held = T;

    fn wrap(element: T) -> T {
        element
    }

    fn get(held: &T) -> &T {
        held
    }
}

impl<T: Subject> Carrier<T> for Erased {
    type Held = Erased;

    fn wrap(element: T) -> Erased {
        Erased(Rc::new(element))
    }

    fn get(held: &Erased) -> &T {
        (&*held.0 as &dyn Any).downcast_ref().expect("the elements are of one domain")
    }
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
