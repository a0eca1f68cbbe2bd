//! Declarators: the stars, brackets and parameters round a name.

use super::{Built, Declared, Key, Meaning, Namespace, Parameters, Parser, Specifiers};
use crate::syntax::c::outside;
use crate::syntax::c::tree::Expr;
use crate::syntax::c::types::{Length, Qualified, Qualifiers, Signature, Type};
use crate::syntax::diagnostic::Problem;

/// One step from a type to another.
enum Derivation<'a> {
    /// With its qualifiers, and whether it is atomic.
    Pointer(Qualifiers, bool),
    /// It has no length if that is a constant which cannot be worked out.
    Array(Option<Length>),
    /// With whether the parameters are stated, and whether `...` follows them.
    Function(Parameters<'a>, bool, bool),
}

impl<'a> Parser<'a> {
    /// With the attributes after it. If `may_be_abstract`, it need have no name.
    pub(super) fn declarator(
        &mut self,
        base: &Specifiers,
        may_be_abstract: bool,
    ) -> Built<Declared<'a>> {
        let (attributes, params) = (base.attributes.clone(), Parameters::default());
        let mut declared =
            Declared { name: None, span: self.here(), ty: base.ty, attributes, params };
        for derivation in self.derivations(&mut declared, may_be_abstract)? {
            let ty = declared.ty;
            declared.params = Parameters::default();
            declared.ty = match derivation {
                Derivation::Pointer(_, true) => self.atomic(),
                Derivation::Pointer(qualifiers, _) => {
                    Qualified { qualifiers, ..self.out.types.pointer_to(ty).into() }
                }
                Derivation::Array(_) if matches!(ty.ty, Type::Void | Type::Function(_)) => {
                    return Err(Problem::new(declared.span, "there is no array of this type"));
                }
                Derivation::Array(Some(length)) => self.out.types.array_of(ty, length),
                Derivation::Array(None) => self.out.types.opaque("an array".into()).into(),
                Derivation::Function(..)
                    if matches!(ty.ty, Type::Array(..) | Type::Function(_)) =>
                {
                    return Err(Problem::new(
                        declared.span,
                        "a function cannot return a function or an array",
                    ));
                }
                Derivation::Function(params, are_stated, takes_more) => {
                    let types = are_stated.then(|| params.list.iter().map(|it| it.ty.ty).collect());
                    declared.params = params;
                    self.out
                        .types
                        .function(Signature { params: types, takes_more, result: ty.ty })
                        .into()
                }
            };
        }
        self.attributes(&mut declared.attributes)?;
        declared.ty = self.with_mode(declared.ty, &declared.attributes);
        Ok(declared)
    }

    /// A declarator is read from the outside in: its stars, its suffixes from the last, and then what it encloses.
    fn derivations(
        &mut self,
        declared: &mut Declared<'a>,
        may_be_abstract: bool,
    ) -> Built<Vec<Derivation<'a>>> {
        let (mut all, mut suffixes, mut enclosed) = (Vec::new(), Vec::new(), Vec::new());
        self.attributes(&mut declared.attributes)?;
        while self.take("*") {
            let (mut qualifiers, mut is_atomic) = Default::default();
            while self.qualifier(&mut qualifiers, &mut is_atomic) || self.is_at_attribute() {
                self.attributes(&mut declared.attributes)?;
            }
            all.push(Derivation::Pointer(qualifiers, is_atomic));
        }
        if let Some((name, span)) = self.take_name() {
            (declared.name, declared.span) = (Some(name), span);
        } else if self.peek() == "(" && (!may_be_abstract || self.is_at_enclosed()?) {
            self.next += 1;
            enclosed = self.deeper(|this| this.derivations(declared, may_be_abstract))?;
            self.expect(")")?;
        } else if !may_be_abstract {
            return Err(self.expected("a name"));
        }
        loop {
            suffixes.push(match self.peek() {
                "[" if !self.is_at_attribute() => Derivation::Array(self.deeper(Self::length)?),
                "(" => self.deeper(Self::parameters)?,
                _ => break,
            });
        }
        all.extend(suffixes.into_iter().rev().chain(enclosed));
        self.gauge.reach(self.level + all.len(), declared.span).map(|_| all)
    }

    /// Whether the `(` that comes next encloses a declarator, and not parameters.
    fn is_at_enclosed(&mut self) -> Built<bool> {
        let open = self.next;
        self.next += 1;
        while self.take("__attribute__") {
            self.skip_brackets("(", ")")?;
        }
        let is_enclosed = matches!(self.peek(), "*" | "(" | "[")
            || self.name_ahead(0).is_some_and(|it| !self.is_typedef(it));
        self.next = open;
        Ok(is_enclosed)
    }

    fn length(&mut self) -> Built<Option<Length>> {
        self.expect("[")?;
        while self.qualifier(&mut Qualifiers::default(), &mut false) {}
        if self.take("static") {
            self.trust("`static` in an array's length");
            while self.qualifier(&mut Qualifiers::default(), &mut false) {}
        }
        let first = self.next;
        let length = match (self.peek(), self.ahead(1)) {
            ("]", _) => Some(Length::Unstated),
            ("*", "]") => self.take("*").then_some(Length::Variable(None)),
            _ => match self.attempt(&[], Self::assignment)? {
                Ok(length) => self.stated_length(first, length)?,
                Err(refusal) if self.body.routine.is_some() => return Err(refusal),
                Err(_) => None,
            },
        };
        self.expect("]").map(|_| length)
    }

    /// `first` is the index of its first token.
    fn stated_length(&mut self, first: usize, length: Expr) -> Built<Option<Length>> {
        if let Some(n) = length.constant() {
            let n =
                n.to_u64().ok_or_else(|| Problem::new(length.span, "this length is negative"))?;
            return Ok(Some(Length::Fixed(n)));
        }
        if self.prototypes == 0 && self.body.routine.is_some() {
            self.remember_length(first, length)?;
        } else if self.prototypes == 0 || !length.is_plain {
            let what = "a variable length outside a function, or with an effect in a parameter,";
            self.notes.refuse(outside(length.span, what));
        }
        Ok((!self.is_at_file_scope()).then_some(Length::Variable(Some(first))))
    }

    fn parameters(&mut self) -> Built<Derivation<'a>> {
        self.expect("(")?;
        let is_name = |it| !self.is_typedef(it) && matches!(self.ahead(1), "," | ")");
        if self.name_ahead(0).is_some_and(is_name) {
            let list = self.list(|this| {
                let ((name, span), (attributes, params)) = (this.name()?, Default::default());
                Ok(Declared { name: Some(name), span, ty: Type::INT.into(), attributes, params })
            })?;
            let params = Parameters { list, others: Vec::new(), are_untyped: true };
            return Ok(Derivation::Function(params, false, false));
        }
        let read = self.in_prototype(|this| {
            this.list(|this| if this.take("...") { Ok(None) } else { this.parameter().map(Some) })
        });
        let (list, others) = read?;
        let (are_stated, takes_more) = (!list.is_empty(), list.iter().any(Option::is_none));
        let mut list = Vec::from_iter(list.into_iter().flatten());
        if matches!(&list[..], [only] if only.ty.ty == Type::Void && only.name.is_none()) {
            list.clear();
        }
        let params = Parameters { list, others, are_untyped: false };
        Ok(Derivation::Function(params, are_stated, takes_more))
    }

    /// Reads declarations of parameters. Also gives what else they declare.
    pub(super) fn in_prototype<T>(
        &mut self,
        read: impl FnOnce(&mut Self) -> Built<T>,
    ) -> Built<(T, Vec<(Key<'a>, Meaning)>)> {
        self.prototypes += 1;
        let built = self.in_block(|this| {
            let read = read(this)?;
            let meaning = |&key: &Key<'a>| Some((key, this.binding(key.0, key.1)?.meaning.clone()));
            let all = this.blocks.last().into_iter().flatten().filter_map(meaning);
            Ok((read, all.filter(|(_, it)| !matches!(it, Meaning::Parameter(_))).collect()))
        });
        self.prototypes -= 1;
        built
    }

    fn parameter(&mut self) -> Built<Declared<'a>> {
        // A type that is not known leaves the others readable.
        let (start, attributes, params) = (self.here(), Default::default(), Default::default());
        let read = self.attempt(&[","], |this| {
            if !this.is_at_declaration() {
                return Err(this.unknown(start, this.expected("a type").message));
            }
            let specifiers = this.specifiers()?;
            this.parameter_of(&specifiers)
        });
        Ok(read?.unwrap_or_else(|refusal| {
            self.notes.refuse(refusal);
            let ty = self.out.types.opaque("a parameter of such a type".into()).into();
            Declared { name: None, span: start, ty, attributes, params }
        }))
    }

    /// An array or a function is only another way to write a pointer here.
    pub(super) fn parameter_of(&mut self, specifiers: &Specifiers) -> Built<Declared<'a>> {
        let mut declared = self.declarator(specifiers, true)?;
        let ty = self.unless_unknown(declared.ty, &declared.attributes);
        let target = self.types().element(ty).or(self.types().signature(ty.ty).map(|_| ty));
        declared.ty = target.map_or(ty, |it| self.out.types.pointer_to(it).into());
        declared.name.into_iter().try_for_each(|name| {
            self.define((Namespace::Ordinary, name), declared.span, Meaning::Parameter(declared.ty))
        })?;
        Ok(declared)
    }
}
