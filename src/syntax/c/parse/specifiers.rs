//! The words with which a declaration starts.

use super::{Attributes, Built, Parser, Specifiers, Storage};
use crate::syntax::c::tree::PartKind;
use crate::syntax::c::types::{Precision, Qualified, Qualifiers, Rank, Type};
use crate::syntax::diagnostic::Problem;

fn is_type_word(word: &str) -> bool {
    matches!(
        word,
        "void"
            | "_Bool"
            | "char"
            | "short"
            | "int"
            | "long"
            | "signed"
            | "unsigned"
            | "__int128"
            | "float"
            | "double"
            | "_Complex"
    )
}

impl<'a> Parser<'a> {
    /// Whether the name of a type starts so many tokens on.
    pub(super) fn is_at_type(&self, places: usize) -> bool {
        match self.ahead(places) {
            "struct" | "union" | "enum" | "typeof" | "__auto_type" | "const" | "volatile"
            | "restrict" | "_Atomic" | "_Alignas" | "__attribute__" => true,
            word => {
                is_type_word(word) || self.name_ahead(places).is_some_and(|it| self.is_typedef(it))
            }
        }
    }

    pub(super) fn is_at_declaration(&self) -> bool {
        let first = (0..).find(|&it| self.ahead(it) != "__extension__").unwrap_or(0);
        matches!(
            self.ahead(first),
            "static"
                | "extern"
                | "typedef"
                | "register"
                | "auto"
                | "inline"
                | "_Noreturn"
                | "_Thread_local"
                | "_Static_assert"
        ) || self.is_at_type(first)
            || self.is_at_attribute()
    }

    /// Adds one, if one comes next.
    pub(super) fn qualifier(&mut self, all: &mut Qualifiers, is_atomic: &mut bool) -> bool {
        match self.peek() {
            "const" => all.is_const = true,
            "volatile" => all.is_volatile = true,
            "_Atomic" if self.ahead(1) != "(" => *is_atomic = true,
            "restrict" => self.trust("`restrict`"),
            _ => return false,
        }
        self.next += 1;
        true
    }

    pub(super) fn atomic(&mut self) -> Qualified {
        self.out.types.opaque("an atomic object".into()).into()
    }

    /// With no word for a type, the type is `int`.
    pub(super) fn specifiers(&mut self) -> Built<Specifiers> {
        let (start, mut words, mut named) = (self.here(), Vec::new(), Vec::new());
        let (mut qualifiers, mut attributes, mut is_atomic, mut is_inferred) = Default::default();
        let mut storage = Storage::Automatic;
        loop {
            self.attributes(&mut attributes)?;
            if self.qualifier(&mut qualifiers, &mut is_atomic) {
                continue;
            }
            let (word, span) = (self.peek(), self.here());
            match word {
                "struct" | "union" | "enum" | "typeof" | "_Atomic" => {
                    named.push(self.deeper(Self::compound_specifier)?);
                    continue;
                }
                "_Alignas" => {
                    self.next += 1;
                    self.deeper(|this| this.alignas(&mut attributes, span))?;
                    continue;
                }
                "static" => storage = Storage::Static,
                "extern" => storage = Storage::Extern,
                "typedef" => storage = Storage::Typedef,
                "_Noreturn" => attributes.promises.never_returns = true,
                "__auto_type" => is_inferred = true,
                // There is only one thread.
                "register" | "auto" | "inline" | "__extension__" | "_Thread_local" => {}
                _ if is_type_word(word) => words.push(word),
                // Once there is a type, the name of another is what is being declared.
                _ if !named.is_empty() || words.iter().any(|it| *it != "_Complex") => break,
                _ if let Some(ty) = self.typedef(word) => named.push(ty),
                _ if self.is_at_unknown_type() => {
                    return Err(self.unknown(span, format!("`{word}` is not the name of a type")));
                }
                _ => break,
            }
            self.next += 1;
        }
        let span = self.since(start);
        let ty = self
            .spelt(words, &named)
            .ok_or_else(|| Problem::new(span, "these words make no type"))?;
        if storage == Storage::Automatic && ty.ty.as_int().is_some() && span.start < span.end {
            self.note(PartKind::Type, span, Vec::new());
        }
        let ty = if is_atomic { self.atomic() } else { ty };
        let ty = Qualified { qualifiers: ty.qualifiers | qualifiers, ..ty };
        Ok(Specifiers { ty, storage, attributes, is_inferred })
    }

    fn is_at_unknown_type(&self) -> bool {
        let is_declarator = self.name_ahead(1).is_some() || self.ahead(1) == "*";
        self.name_ahead(0).is_some() && is_declarator
    }

    fn compound_specifier(&mut self) -> Built<Qualified> {
        let word = self.peek();
        self.next += 1;
        match word {
            "struct" | "union" => self.record(word == "union").map(Into::into),
            "enum" => self.enumeration().map(Into::into),
            "_Atomic" => self.skip_brackets("(", ")").map(|()| self.atomic()),
            _ => {
                self.expect("(")?;
                let ty = self.attempt(&[], |this| match this.is_at_type(0) {
                    true => this.type_name(),
                    false => {
                        let operand = this.unevaluated(Self::expression)?;
                        this.tellable(operand).map(|it| this.declared_type(&it))
                    }
                })?;
                self.expect(")")?;
                Ok(ty.unwrap_or_else(|_| {
                    self.out.types.opaque("the type of this `typeof`".into()).into()
                }))
            }
        }
    }

    fn spelt(&self, mut words: Vec<&str>, named: &[Qualified]) -> Option<Qualified> {
        let mut remove = |is_wanted: fn(&str) -> bool| {
            words.iter().position(|it| is_wanted(it)).map(|at| words.remove(at))
        };
        let sign = remove(|it| it.ends_with("signed"));
        let is_complex = remove(|it| it == "_Complex").is_some();
        words.sort_unstable();
        let is_signed = sign != Some("unsigned");
        let integer = |rank| self.model().integer(rank, is_signed);
        let float = |precision| Type::Float { precision, is_complex };
        let ty = match (&words[..], named, sign) {
            ([], [Qualified { ty: Type::Float { precision, .. }, .. }], None) if is_complex => {
                float(*precision)
            }
            ([], [named], None) => return Some(*named),
            (_, [_, ..], _) => return None,
            (["float"], _, None) => float(Precision::Single),
            (["double"], _, None) => float(Precision::Double),
            (["double", "long"], _, None) => float(Precision::Extended),
            // A complex integer is no more run than a complex float is.
            _ if is_complex => float(Precision::Double),
            (["void"], _, None) => Type::Void,
            (["_Bool"], _, None) => Type::BOOL,
            (["char"], _, None) => Type::CHAR,
            (["char"], ..) => integer(Rank::Char),
            (["short"] | ["int", "short"], ..) => integer(Rank::Short),
            ([] | ["int"], ..) => integer(Rank::Int),
            (["long"] | ["int", "long"], ..) => integer(Rank::Long),
            (["long", "long"] | ["int", "long", "long"], ..) => integer(Rank::LongLong),
            (["__int128"], ..) => Type::Int128 { is_signed },
            _ => return None,
        };
        Some(ty.into())
    }

    /// A type by itself, as in a cast.
    pub(super) fn type_name(&mut self) -> Built<Qualified> {
        if !self.is_at_type(0) {
            return Err(self.unknown(self.here(), self.expected("a type").message));
        }
        let specifiers = self.specifiers()?;
        let declared = self.declarator(&specifiers, true)?;
        if declared.name.is_some() {
            return Err(Problem::new(declared.span, "a type has no name in it here"));
        }
        let Attributes { placement, .. } = declared.attributes;
        let ty = Qualified { align: placement.align.or(declared.ty.align), ..declared.ty };
        Ok(self.unless_unknown(ty, &declared.attributes))
    }
}
