//! The operations on pointers and on runs of bytes, and the constants that globals start as.

use smallvec::SmallVec;

use super::Part;
use super::access::number;
use crate::concrete::ending::{Fault, Progress};
use crate::concrete::value::bytes::{Byte, mask};
use crate::concrete::value::{Address, Bytes};
use crate::concrete::{Memory, Value, cost};
use crate::int::Int;
use crate::ir::{Alias, Expr, ExprId, Primitive, Slot};
use crate::support::stack;
use crate::syntax::IntType;
use crate::syntax::c::format::Format;
use crate::syntax::c::tree::{Count, Routine};

fn bytes(value: &Value) -> &Bytes {
    if let Value::Bytes(bytes) = value { bytes } else { unreachable!("its type is that of bytes") }
}

/// A format with its strings filled in, and its integers.
pub fn printed(format: &Format, values: &[Value]) -> (Format, Vec<Int>) {
    let strings = values.iter().filter(|it| it.as_int().is_none()).map(|it| bytes(it).text());
    (format.with_strings(strings), values.iter().filter_map(Value::as_int).cloned().collect())
}

impl Memory<'_> {
    /// The value of an initializer of a global.
    pub(in crate::concrete) fn constant(&mut self, expr: ExprId) -> Progress<Value> {
        let whole = &self.program.exprs[expr];
        let operands =
            whole.operands().into_iter().map(|it| stack::one_level(|| self.constant(it)));
        let mut operands = operands.collect::<Progress<SmallVec<[_; 4]>>>()?;
        Ok(match whole {
            Expr::Int(n) => Value::Int(n.clone()),
            Expr::Null => Value::Null,
            Expr::Function(function) => Value::Function(*function),
            Expr::Address(place) => self.address(place, &operands)?,
            Expr::Alloc(site, _) => Value::Address(self.allocate_bytes(*site, operands.remove(0))),
            Expr::Primitive(..) => self.primitive(expr, &operands)?,
            other => unreachable!("a global starts as a constant, and not as {other:?}"),
        })
    }

    pub(in crate::concrete) fn primitive(
        &mut self,
        expr: ExprId,
        values: &[Value],
    ) -> Progress<Value> {
        let program = self.program;
        let Expr::Primitive(primitive, operands) = &program.exprs[expr] else {
            unreachable!("it was compiled from one")
        };
        let (ty, word) = (program.expr_types[expr], 8 * program.types.pointer_size);
        let integer = |n: i128| Value::Int(n.into());
        Ok(match &**primitive {
            Primitive::Offset(stride) => self.advanced(&values[0], &values[1], *stride)?,
            Primitive::Distance(stride) => {
                let distance = self.distance(&values[0], &values[1])?;
                self.is_unspecified.update(|it| it || distance % i128::from(*stride) != 0);
                Value::Int(
                    IntType::signed(word as u32)
                        .wrap(&distance.div_euclid((*stride).into()).into()),
                )
            }
            Primitive::ToNumber => {
                let number = IntType::signed(word as u32)
                    .wrap(&Int::from_u64(self.objects.number(&values[0], true)?));
                Value::Int(ty.as_int().map_or(number.clone(), |it| it.wrap(&number)))
            }
            Primitive::ToPointer => {
                self.objects.pointer(number(&values[0]) as u64 & mask(word), true)
            }
            Primitive::Aggregate(slots) => {
                let mut all = Bytes::new(program.types.size(ty), Byte::ZERO, ty, &self.meter)?;
                for ((slot, value), &operand) in slots.iter().zip(values).zip(operands) {
                    let own = Part::whole(program.expr_types[operand], &program.types);
                    let part = Part {
                        bit: slot.offset,
                        width: slot.width.map_or(own.width, u64::from),
                        ..own
                    };
                    self.fill(&mut all, part, slot, value)?;
                }
                all.into()
            }
            Primitive::Select => unreachable!("it is compiled to jumps"),
            Primitive::Text(text) => Bytes::of_text(text, &self.meter)?.into(),
            Primitive::Compute(Routine::Unwritten) => {
                self.unwritten(number(&values[0]) as u64, ty)?
            }
            Primitive::Compute(Routine::Repeat) => {
                let (own, count) = (
                    Part::whole(program.expr_types[operands[0]], &program.types),
                    number(&values[1]) as u64,
                );
                let each = if own.ty.is_bytes() {
                    bytes(&values[0]).all().len()
                } else {
                    own.bytes().len()
                };
                let mut all =
                    Bytes::new(count.saturating_mul(each as u64), Byte::ZERO, ty, &self.meter)?;
                if !all.all().is_empty() {
                    self.encode(&mut all, own, Alias::ANY, &values[0]);
                    all.repeat(each, count as usize)?;
                }
                all.into()
            }
            Primitive::Compute(Routine::Resize) => {
                let (old, mut new) = (
                    bytes(&values[0]),
                    Bytes::new(number(&values[1]) as u64, Byte::UNWRITTEN, ty, &self.meter)?,
                );
                new.copy_from(0, old, 0..old.all().len().min(new.all().len()));
                new.into()
            }
            Primitive::Compute(Routine::BlockSize) => integer(self.block(&values[0])?.1.into()),
            Primitive::Compute(Routine::Overlap) => match values {
                [Value::Address(a), m, Value::Address(b), n] if a.is_in_same_object(*b) => {
                    let [a, b] = [a, b].map(|it| i128::from(it.offset));
                    integer((a.max(b) < (a + number(m)).min(b + number(n))).into())
                }
                _ => integer(0),
            },
            Primitive::Compute(Routine::Format(format)) => {
                let (format, integers) = printed(format, values);
                Bytes::of_text(&format.apply(&integers), &self.meter)?.into()
            }
            Primitive::Compute(Routine::Count(count)) => {
                let [a, b] = [0, 1]
                    .map(|nth| values.get(nth).map(|it| bytes(it).text()).unwrap_or_default());
                let compares = matches!(count, Count::Span { .. } | Count::Position { .. });
                self.meter
                    .spend(a.len() as u64 * if compares { 1 + b.len() as u64 / 16 } else { 1 })?;
                let n = count
                    .of(&a, &b)
                    .map(Int::from)
                    .filter(|n| ty.as_int().is_some_and(|it| it.contains(n)));
                Value::Int(n.ok_or(Fault::OutOfDomain)?)
            }
        })
    }

    fn fill(&self, all: &mut Bytes, part: Part, slot: &Slot, value: &Value) -> Progress {
        let count =
            slot.repeats.iter().map(|&(count, size)| if size == 0 { 0 } else { count }).product();
        self.meter
            .spend(count * if value.is_reference() { cost::POINTER } else { cost::CHARACTER })?;
        for mut nth in 0..count {
            let mut bit = part.bit;
            for &(count, size) in &slot.repeats {
                (bit, nth) = (bit + 8 * size * (nth % count), nth / count);
            }
            self.encode(all, Part { bit, ..part }, slot.alias, value);
        }
        Ok(())
    }

    /// A pointer to an object that has ended may still be moved, since no sanitizer objects to that.
    pub(in crate::concrete) fn advanced(
        &self,
        pointer: &Value,
        count: &Value,
        stride: i64,
    ) -> Progress<Value> {
        let bytes = number(count) * i128::from(stride);
        Ok(match *pointer {
            _ if bytes == 0 => pointer.clone(),
            Value::Address(address) => {
                let size = self.objects.get(address).map(|it| it.size);
                self.is_unspecified.update(|it| it || size.is_none());
                let offset = u32::try_from(i128::from(address.offset) + bytes).ok();
                let offset = offset.filter(|&it| size.is_none_or(|size| it <= size));
                Value::Address(Address { offset: offset.ok_or(Fault::OutOfBounds)?, ..address })
            }
            Value::Stray(number) => {
                self.is_unspecified.set(true);
                let moved =
                    number.wrapping_add(bytes as u64) & mask(8 * self.program.types.pointer_size);
                Value::Stray(Some(moved).filter(|&it| it != 0).ok_or(Fault::OutOfBounds)?)
            }
            Value::Null => return Err(Fault::NullDereference.into()),
            _ => return Err(Fault::OutOfBounds.into()),
        })
    }

    fn distance(&self, a: &Value, b: &Value) -> Progress<i128> {
        let bare = |it: &Value| match *it {
            Value::Null => Some(0),
            Value::Stray(number) => Some(i128::from(number)),
            _ => None,
        };
        match (a, b) {
            (Value::Address(a), Value::Address(b)) if a.is_in_same_object(*b) => {
                self.is_unspecified.update(|it| it || self.objects.get(*a).is_none());
                Ok(i128::from(a.offset) - i128::from(b.offset))
            }
            _ if let Some((a, b)) = bare(a).zip(bare(b)) => {
                self.is_unspecified.set(true);
                Ok(a - b)
            }
            _ => Err(Fault::DifferentObjects.into()),
        }
    }

    /// C's `==` on pointers. A real run may find two equal that point into different objects: if one has ended, if one is
    /// just past the end of what lies before the other, or if both are literals.
    pub(in crate::concrete) fn are_equal(&self, a: &Value, b: &Value) -> bool {
        let is_open = match (a, b) {
            (Value::Address(a), Value::Address(b)) => {
                match self.objects.get(*a).zip(self.objects.get(*b)) {
                    None => true,
                    Some(_) if a.is_in_same_object(*b) => false,
                    Some((x, y)) => {
                        let touches = a.offset == x.size && b.offset == 0
                            || b.offset == y.size && a.offset == 0;
                        touches || [x, y].iter().all(|it| it.is_read_only && it.ty.is_bytes())
                    }
                }
            }
            (Value::Address(it), Value::Null) | (Value::Null, Value::Address(it)) => {
                self.objects.get(*it).is_none()
            }
            _ => false,
        };
        self.is_unspecified.update(|it| it || is_open);
        a.is_same_pointer(b)
    }
}
