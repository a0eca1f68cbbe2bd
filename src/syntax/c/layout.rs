//! Sizes, alignments and offsets, as GCC has them under the System V ABIs of x86-64 and i386.

use super::types::{
    DataModel, Layout, Length, Member, Precision, Qualified, RecordId, Type, Types, Unsized,
};

/// What attributes say of the place of a member, or of a whole record.
#[derive(Clone, Copy, Default)]
pub struct Placement {
    pub is_packed: bool,
    pub align: Option<u64>,
}

impl Types {
    pub fn array_of(&mut self, element: Qualified, length: Length) -> Qualified {
        let count = match length {
            Length::Fixed(count) => Ok(count),
            Length::Unstated => Err(Unsized::Incomplete),
            Length::Variable(_) => Err(Unsized::Variable),
        };
        let layout = self.layout(element).and_then(|Layout { size, align }| {
            self.fitting(u128::from(size) * u128::from(count?), align)
        });
        let ty = Type::Array(self.id(element), length);
        self.arrays.insert(ty, layout);
        Qualified { ty, ..element }
    }

    /// The elements of an array, with the qualifiers that it has been given.
    pub fn element(&self, array: Qualified) -> Option<Qualified> {
        let Type::Array(element, _) = array.ty else { return None };
        let element = self.get(element);
        Some(Qualified { qualifiers: element.qualifiers | array.qualifiers, ..element })
    }

    /// The bytes that a pointer moves by for each unit of a count. If its target has a variable length, the
    /// count is one of bytes.
    pub fn stride(&self, pointer: Type) -> i64 {
        self.target(pointer).and_then(|it| self.layout(it).ok()).map_or(1, |it| it.size as i64)
    }

    /// The alignment that a pointer must have to be followed.
    pub fn alignment_behind(&self, pointer: Type) -> u64 {
        let mut inner = std::iter::successors(self.target(pointer), |&it| self.element(it));
        inner.find_map(|it| self.layout(it).ok()).map_or(1, |it| it.align)
    }

    fn fitting(&self, size: u128, align: u64) -> Result<Layout, Unsized> {
        let fits = size >> (self.model.word_bits() - 1) == 0;
        fits.then_some(Layout { size: size as u64, align }).ok_or(Unsized::TooLarge)
    }

    /// The alignment is that of a member, which is what `_Alignof` gives.
    pub fn layout(&self, ty: impl Into<Qualified>) -> Result<Layout, Unsized> {
        let (ty, word) = (ty.into(), u64::from(self.model.word_bits() / 8));
        let scalar =
            |size: u64| Layout { size, align: if size == 16 { 16 } else { size.min(word) } };
        let own = match ty.ty {
            // GCC gives these a size, for the sake of arithmetic on pointers.
            Type::Void | Type::Function(_) => scalar(1),
            Type::Int(int, _) => scalar(int.bits().div_ceil(8).into()),
            Type::Int128 { .. } => scalar(16),
            Type::Pointer(_) => scalar(word),
            Type::Float { precision, is_complex } => {
                let part = scalar(match precision {
                    Precision::Half => 2,
                    Precision::Single => 4,
                    Precision::Double => 8,
                    Precision::Extended if self.model == DataModel::Ilp32 => 12,
                    Precision::Extended | Precision::Quadruple => 16,
                });
                Layout { size: part.size << u32::from(is_complex), ..part }
            }
            Type::Array(..) => self.arrays[&ty.ty]?,
            Type::Record(id) => self.records[id].layout?,
            Type::Opaque(index) => return Err(Unsized::Opaque(index)),
        };
        Ok(Layout { align: ty.align.unwrap_or(own.align), ..own })
    }

    /// What `__alignof__` gives. On i386 a value of eight bytes is aligned to eight, unless it is a member.
    pub fn preferred_alignment(&self, ty: Qualified) -> Result<u64, Unsized> {
        let innermost =
            std::iter::successors(Some(ty), |&it| self.element(it)).last().unwrap_or(ty);
        let is_double = match innermost.ty {
            Type::Int(int, _) => int.bits() == 64,
            other => matches!(other, Type::Float { precision: Precision::Double, .. }),
        };
        if is_double && ty.align.is_none() { Ok(8) } else { Ok(self.layout(ty)?.align) }
    }

    /// Gives a record its members, and those their places. `pack` is the limit of `#pragma pack`.
    pub fn complete(
        &mut self,
        id: RecordId,
        mut members: Vec<(Member, Placement)>,
        whole: Placement,
        pack: Option<u64>,
    ) {
        self.records[id].layout =
            self.arrange(&mut members, self.records[id].is_union, whole, pack);
        self.records[id].members = members.into_iter().map(|(member, _)| member).collect();
    }

    fn arrange(
        &self,
        members: &mut [(Member, Placement)],
        is_union: bool,
        whole: Placement,
        pack: Option<u64>,
    ) -> Result<Layout, Unsized> {
        let bits = |bytes: u64| 8 * u128::from(bytes);
        let limited = |align: u64| align.min(pack.unwrap_or(align));
        let (mut end, mut align) = (0, whole.align.unwrap_or(1));
        for (member, own) in members {
            let natural = match (member.ty.ty, self.element(member.ty)) {
                (Type::Array(_, Length::Unstated), Some(it)) => {
                    Layout { size: 0, ..self.layout(it)? }
                }
                _ => self.layout(member.ty)?,
            };
            let (is_packed, asked) = (own.is_packed || whole.is_packed, own.align.unwrap_or(1));
            let start: u128 = if is_union { 0 } else { end };
            let is_loose = is_packed && (member.width.is_none() || pack.is_none());
            member.align = limited(if is_loose { asked } else { asked.max(natural.align) });
            // A bit-field that is a whole integer where it stands is laid out as that integer.
            let is_whole = |width: &u64| {
                width.is_power_of_two() && *width >= 8 && start.is_multiple_of((*width).into())
            };
            let integer = member.width.filter(|it| is_whole(it) && !is_packed).map(|it| it / 8);
            let word =
                if own.align.is_some() { u64::MAX } else { (self.model.word_bits() / 8).into() };
            member.align = member.align.max(limited(integer.unwrap_or(1).min(word)));
            member.offset = match member.width.map(u128::from) {
                None => start.next_multiple_of(bits(member.align)),
                // Nothing packs a bit-field of no width.
                Some(0) => start.next_multiple_of(bits(asked.max(natural.align))),
                Some(width) => {
                    let start = start.next_multiple_of(own.align.map_or(1, |it| bits(limited(it))));
                    // It may not touch more units of its type's alignment than its type has.
                    let unit = bits(natural.align);
                    let straddles =
                        (start % unit + width).div_ceil(unit) > bits(natural.size) / unit;
                    let is_moved = straddles && integer.is_none() && !is_packed && pack.is_none();
                    if is_moved { start.next_multiple_of(unit) } else { start }
                }
            };
            if member.name.is_some() || member.width.is_none() {
                align = align.max(member.align);
            }
            end = end.max(member.offset + member.width.map_or(bits(natural.size), u128::from));
        }
        self.fitting(end.next_multiple_of(bits(align)) / 8, align)
    }
}
