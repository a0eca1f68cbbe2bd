//! Bytes as text, by the type that they are declared with.

use super::Part;
use crate::concrete::value::bytes::{Class, mask};
use crate::concrete::value::{Address, Bytes};
use crate::concrete::{Location, Memory, Value};
use crate::ir::Type;
use crate::ir::types::Member;
use crate::support::text;
use crate::syntax::IntType;

/// The most elements of one array to show.
const MOST_SHOWN: usize = 16;

impl Memory<'_> {
    /// The elements or the named members of a part, each with how it is selected. Bytes of no type fall into the
    /// scalars that they were stored as.
    fn parts<'a>(
        &'a self,
        bytes: &'a Bytes,
        whole: Part,
    ) -> Box<dyn Iterator<Item = (Option<&'a str>, Part)> + 'a> {
        let types = &self.program.types;
        let Type::Aggregate(id) = whole.ty else {
            let scalar = move |bit: u64| {
                let class = bytes.all().get((bit / 8) as usize)?.class;
                let size =
                    [2, 4, 8].into_iter().find(|&it| class == Class::integer(it)).unwrap_or(1);
                let ty = if class.is(Class::POINTER) {
                    Type::Pointer
                } else {
                    Type::Int(IntType::signed(8 * size as u32))
                };
                Some(Part { bit, ..Part::whole(ty, types) })
                    .filter(|it| it.bit + it.width <= whole.bit + whole.width)
            };
            let all = std::iter::successors(scalar(whole.bit), move |it| scalar(it.bit + it.width));
            return Box::new(all.map(|it| (None, it)));
        };
        let elements =
            types.element(whole.ty).map(|it| Part::whole(it, types)).filter(|it| it.width > 0);
        let elements = elements.into_iter().flat_map(move |each| {
            (0..whole.width / each.width)
                .map(move |nth| (None, Part { bit: whole.bit + nth * each.width, ..each }))
        });
        let members = types.members(id).iter().filter(|it| it.name.is_some() || it.width.is_none());
        Box::new(
            elements.chain(members.map(move |it| (it.name.as_deref(), self.member_of(whole, it)))),
        )
    }

    fn member_of(&self, whole: Part, member: &Member) -> Part {
        let own = Part::whole(member.ty, &self.program.types);
        Part {
            bit: whole.bit + member.offset,
            width: member.width.map_or(own.width, u64::from),
            ..own
        }
    }

    /// The scalar that some bytes are, if they are one as they stand.
    pub(in crate::concrete) fn scalar_in(&self, bytes: &Bytes, part: Part) -> Option<Value> {
        if !part.ty.is_scalar() || bytes.pointers_in(part.bytes()).next().is_some() {
            return bytes.pointer(part.bytes()).filter(|_| part.ty == Type::Pointer).cloned();
        }
        let (word, written) = bytes.bits(part.bit, part.width);
        let value = part.ty.as_int().map_or_else(
            || self.objects.pointer(word, false),
            |ty| Value::Int(part.integer(ty, word)),
        );
        (written == mask(part.width)).then_some(value)
    }

    pub(in crate::concrete) fn show_part(&self, bytes: &Bytes, part: Part, depth: usize) -> String {
        if part.ty.is_scalar() {
            return self.scalar_in(bytes, part).map_or_else(|| "?".into(), |it| self.show(&it));
        }
        let most = if depth == 0 { 0 } else { MOST_SHOWN };
        let each =
            self.parts(bytes, part).take(most + 1).enumerate().map(
                |(nth, (name, part))| match name {
                    _ if nth == most => "…".into(),
                    Some(name) => format!("{name}: {}", self.show_part(bytes, part, depth - 1)),
                    None => self.show_part(bytes, part, depth - 1),
                },
            );
        format!("{{{}}}", text::join(each, ", "))
    }

    /// How a part is selected from an object of a type, as `[2].next`. What the type does not explain is a count of
    /// bytes, as in `+3`.
    pub(in crate::concrete) fn selectors(&self, ty: Type, wanted: Part) -> String {
        let (types, mut text) = (&self.program.types, String::new());
        let mut whole = Part::whole(ty, types);
        while let Type::Aggregate(id) = whole.ty
            && (whole.ty, whole.bit) != (wanted.ty, wanted.bit)
        {
            let holds = |it: &Part| {
                (it.bit..it.bit + it.width).contains(&wanted.bit) && it.width >= wanted.width
            };
            let element =
                types.element(whole.ty).map(|it| Part::whole(it, types)).and_then(|each| {
                    let index = (wanted.bit - whole.bit).checked_div(each.width)?;
                    Some((
                        format!("[{index}]"),
                        Part { bit: whole.bit + index * each.width, ..each },
                    ))
                });
            let members = types.members(id).iter().map(|it| {
                (
                    it.name.as_ref().map_or(String::new(), |name| format!(".{name}")),
                    self.member_of(whole, it),
                )
            });
            let fitting = element.into_iter().chain(members).filter(|(_, it)| holds(it));
            let Some((selector, part)) = fitting.min_by_key(|(_, it)| it.ty != wanted.ty) else {
                break;
            };
            (text, whole) = (text + &selector, part);
        }
        match (wanted.bit - whole.bit) / 8 {
            0 => text,
            bytes => format!("{text}+{bytes}"),
        }
    }

    pub(in crate::concrete) fn show_address(&self, address: Address) -> String {
        let Some(location) = self.referent(&Value::Address(address)) else {
            return "dangling".into();
        };
        let part = Part { bit: 8 * u64::from(address.offset), width: 0, ty: Type::Any };
        format!(
            "&{}",
            self.name(&Location { part: (address.offset > 0).then_some(part), ..location })
        )
    }
}
