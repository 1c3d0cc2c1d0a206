//! Picks the instructions for steps on structs and enums.

use porkchop_ir::{NamedKind, Type};
use porkchop_prelude::Any;
use porkchop_prelude::record::{RecordHead, new_record};
use porkchop_prelude::value::Word;

use super::Encoder;
use crate::flow::{Op as Action, Step};
use crate::machine::instruction::Op;
use crate::machine::word_of;

/// Where the first field is, in the words that `field` counts.
const HEAD_WORDS: usize = size_of::<RecordHead>() / size_of::<Word>();

impl Encoder<'_> {
    pub(super) fn record_step(&mut self, step: &Step) {
        let (target, owns) = (self.target(step), step.target.is_some_and(|target| self.graph.owns(target)));
        let register = |index: usize| self.register(step.operands[index]);
        match step.op {
            // It never changes and has no identity, so one object serves.
            Action::Construct(ref named, variant)
                if step.operands.is_empty() && named.kind() == NamedKind::Variants =>
            {
                let class = self.info(&Type::Named(named.clone())).class();
                // SAFETY: the class is the type's own, and the variant has no fields.
                let value = Any::from(unsafe { new_record(class, variant, [].into_iter()) });
                self.emit(Op::constant, target, 0, 0, word_of(&value));
                self.retain_if(owns, target);
                self.keep(value);
            }
            Action::Construct(ref named, variant) => {
                let operands = self.operands(&step.operands, &Type::Named(named.clone()), None);
                self.construct(Op::construct, step, operands);
                self.out.instructions.last_mut().expect("it has just been added").c = variant;
            }
            Action::Payload(variant, index) => {
                let op = if owns { Op::payload_object } else { Op::payload };
                self.emit(op, target, register(0), index as u32, variant.into());
            }
            Action::GetField(index) => {
                let op = if owns { Op::field_object } else { Op::field };
                self.emit(op, target, register(0), (HEAD_WORDS + index) as u32, 0);
            }
            Action::PutField(index) => {
                let op = if self.is_object(step.operands[1]) { Op::set_field_object } else { Op::set_field };
                self.emit(op, register(1), register(0), index as u32, 0);
            }
            Action::VacateField(index) => self.emit(Op::vacate_field, register(1), register(0), index as u32, 0),
            _ => self.plain(Op::variant, step, 0),
        }
    }
}
