//! The values of constant expressions.

use super::tree::{Expr, Kind, Memory, Var};
use super::types::{Type, Types};
use crate::int::Int;
use crate::support::stack;
use crate::syntax::machine::{BitOp, MachineOp};
use crate::syntax::operator::Connective;

impl Expr {
    /// Its value, if it is an integer constant expression that has one.
    pub fn constant(&self) -> Option<Int> {
        self.constant_with(&[])
    }

    /// Whether it is a null pointer, or a constant that becomes one.
    pub fn is_null(&self) -> bool {
        self.kind == Kind::Null || self.constant().is_some_and(|n| n.is_zero())
    }

    fn constant_with(&self, bound: &[Int]) -> Option<Int> {
        let parts = self.kind.operands();
        let operand = |index: usize| stack::one_level(|| parts[index].constant_with(bound));
        Some(match &self.kind {
            Kind::Int(n) => n.clone(),
            Kind::Convert(_) => self.ty.as_int()?.wrap(&operand(0)?),
            Kind::Not(_) => operand(0)?.is_zero().into(),
            Kind::Compare(op, _) => op.compares(operand(0)?.cmp(&operand(1)?)).into(),
            // GCC lets a constant be shifted into its sign, as in `1 << 31`.
            Kind::Machine(MachineOp::Bit(BitOp::Shl), _) => {
                let (ty, count) = (self.ty.as_int()?, operand(1)?);
                let shifted = BitOp::Shl.apply(&operand(0)?, &count)?;
                (count < i64::from(ty.bits()).into()).then(|| ty.wrap(&shifted))?
            }
            Kind::Machine(op, _) => {
                self.ty.as_int()?.apply(*op, &operand(0)?, &operand(1)?).ok()?
            }
            Kind::Logic(op, _) if operand(0)?.is_zero() == (*op == Connective::And) => {
                (*op == Connective::Or).into()
            }
            Kind::Logic(..) => (!operand(1)?.is_zero()).into(),
            Kind::Conditional(_) => operand(if operand(0)?.is_zero() { 2 } else { 1 })?,
            Kind::Let(_) => {
                let values = (0..parts.len() - 1).map(operand).collect::<Option<Vec<_>>>()?;
                stack::one_level(|| parts.last()?.constant_with(&values))?
            }
            Kind::Bound(index) => bound.get(*index)?.clone(),
            _ => return None,
        })
    }

    /// The number that a pointer is, if it was reached from a constant, as in the old spelling of `offsetof`.
    pub fn constant_pointer(&self, types: &Types) -> Option<Int> {
        stack::one_level(|| match (&self.kind, self.kind.operands()) {
            (Kind::Null, _) => Some(Int::ZERO),
            (Kind::Memory(Memory::Cast, _), [it]) => {
                it.constant().or_else(|| it.constant_pointer(types))
            }
            (Kind::Memory(Memory::AddressOf, _), [place]) => place.constant_address(types),
            (&Kind::Memory(Memory::Offset(stride), _), [base, count]) => {
                Some(&base.constant_pointer(types)? + &(&count.constant()? * &stride.into()))
            }
            _ => None,
        })
    }

    fn constant_address(&self, types: &Types) -> Option<Int> {
        stack::one_level(|| match (&self.kind, self.kind.operands()) {
            (Kind::Deref(pointer), _) => pointer.constant_pointer(types),
            (
                Kind::Memory(Memory::Member(index), _),
                [whole @ Expr { ty: Type::Record(id), .. }],
            ) => {
                let offset = (types.records[*id].members[*index].offset / 8) as u64;
                Some(&whole.constant_address(types)? + &Int::from_u64(offset))
            }
            (Kind::Memory(Memory::Index, _), [array, index, ..]) => {
                let size = Int::from_u64(types.layout(self.ty).ok()?.size);
                Some(&array.constant_address(types)? + &(&index.constant()? * &size))
            }
            _ => None,
        })
    }

    /// Whether it can be worked out before a run starts, once its integers are folded.
    pub fn is_static(&self) -> bool {
        let all = |parts: &[Expr]| stack::one_level(|| parts.iter().all(Expr::is_static));
        match (&self.kind, self.kind.operands()) {
            (Kind::Int(_) | Kind::Null | Kind::Function(_) | Kind::Address(Var::Global(_)), _) => {
                true
            }
            (Kind::Memory(Memory::AddressOf, _), [place]) => {
                !matches!(place.root().kind, Kind::Var(Var::Local(_)))
                    && stack::one_level(|| place.place_operands().into_iter().all(Expr::is_static))
            }
            (Kind::Memory(Memory::Cast, _), parts) => self.ty.is_pointer() && all(parts),
            (
                Kind::Memory(Memory::Text { .. } | Memory::Aggregate(_) | Memory::Offset(_), _),
                parts,
            ) => all(parts),
            _ => false,
        }
    }
}
