//! Reads JSON from outside. `serde_json` alone keeps only the last value of a key that stands twice.

use std::fmt;

use serde::de::{Deserialize, Deserializer, Error, MapAccess, SeqAccess, Visitor};
use serde_json::{Map, Value};

#[derive(Debug)]
pub enum Unreadable {
    Syntax(serde_json::Error),
    /// One object gives a key two different values.
    Ambiguous(serde_json::Error),
}

impl fmt::Display for Unreadable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Unreadable::Syntax(error) => write!(f, "not JSON: {error}"),
            Unreadable::Ambiguous(error) => error.fmt(f),
        }
    }
}

pub fn parse(text: impl AsRef<[u8]>) -> Result<Value, Unreadable> {
    match serde_json::from_slice(text.as_ref()) {
        Ok(Whole(value)) => Ok(value),
        Err(error) if error.is_data() => Err(Unreadable::Ambiguous(error)),
        Err(error) => Err(Unreadable::Syntax(error)),
    }
}

/// A value of which nothing was dropped.
struct Whole(Value);

impl<'de> Deserialize<'de> for Whole {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Whole, D::Error> {
        deserializer.deserialize_any(WholeVisitor).map(Whole)
    }
}

struct WholeVisitor;

macro_rules! scalars {
    ($($method:ident($type:ty)),*) => {$(
        fn $method<E: Error>(self, scalar: $type) -> Result<Value, E> {
            Ok(scalar.into())
        }
    )*};
}

impl<'de> Visitor<'de> for WholeVisitor {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("any value")
    }

    scalars!(visit_bool(bool), visit_i64(i64), visit_u64(u64), visit_f64(f64), visit_str(&str));

    fn visit_unit<E: Error>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Value, A::Error> {
        let next = || items.next_element().map(|it| it.map(|Whole(item)| item)).transpose();
        std::iter::from_fn(next).collect()
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Value, A::Error> {
        let mut object = Map::new();
        while let Some((key, Whole(value))) = entries.next_entry::<String, _>()? {
            if object.get(&key).is_some_and(|first| *first != value) {
                let key = super::text::brief(&key, 40);
                return Err(Error::custom(format!("the key `{key}` stands twice in one object")));
            }
            object.insert(key, value);
        }
        Ok(Value::Object(object))
    }
}
