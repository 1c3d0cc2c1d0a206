//! How values print. `text + value` appends a value's text to a string.

use std::ops::{Add, AddAssign};

use crate::edge::meter;
use crate::text::string::Str;
use crate::values::any::Any;
use crate::values::bound::function_contents;
use crate::values::fields::{Walker, walk_fields};
use crate::values::types::{Type, Variant};
use crate::values::value::Value;

pub trait Text {
    fn append_to(&self, out: &mut Str);
}

/// A string or a literal, for a parameter that is only printed or joined.
pub trait AsText: Text + AsRef<[u8]> {}

impl<T: Text + AsRef<[u8]>> AsText for T {}

impl<T: Text> AddAssign<T> for Str {
    #[inline]
    fn add_assign(&mut self, part: T) {
        part.append_to(self);
    }
}

impl<T: Text> Add<T> for Str {
    type Output = Str;

    #[inline]
    fn add(mut self, part: T) -> Str {
        part.append_to(&mut self);
        self
    }
}

impl<T: Text + ?Sized> Text for &T {
    #[inline]
    fn append_to(&self, out: &mut Str) {
        T::append_to(self, out);
    }
}

impl Text for str {
    #[inline]
    fn append_to(&self, out: &mut Str) {
        out.push_bytes(self.as_bytes());
    }
}

impl Text for [u8] {
    #[inline]
    fn append_to(&self, out: &mut Str) {
        out.push_bytes(self);
    }
}

impl Text for Str {
    #[inline(never)]
    fn append_to(&self, out: &mut Str) {
        out.push_bytes(self.as_bytes());
    }
}

impl Text for () {
    fn append_to(&self, out: &mut Str) {
        *out += "()";
    }
}

impl Text for bool {
    fn append_to(&self, out: &mut Str) {
        *out += if *self { "true" } else { "false" };
    }
}

impl Text for u8 {
    fn append_to(&self, out: &mut Str) {
        let digit = |nibble: u8| b"0123456789ABCDEF"[usize::from(nibble)];
        out.push_bytes(&[digit(self >> 4), digit(self & 15)]);
    }
}

impl Text for char {
    #[inline(never)]
    fn append_to(&self, out: &mut Str) {
        if self.is_ascii() {
            out.push_bytes(&[*self as u8]);
        } else {
            out.push_bytes(self.encode_utf8(&mut [0; 4]).as_bytes());
        }
    }
}

impl Text for i64 {
    #[inline(never)]
    fn append_to(&self, out: &mut Str) {
        if *self < 0 {
            out.push_bytes(b"-");
        }
        let mut rest = self.unsigned_abs();
        out.push_backwards(rest.checked_ilog10().unwrap_or(0) as usize + 1, |_| {
            let digit = b'0' + (rest % 10) as u8;
            rest /= 10;
            digit
        });
    }
}

/// C's `%g`: six significant digits without trailing zeros, and an exponent outside 1e-4 to 1e6.
impl Text for f64 {
    fn append_to(&self, out: &mut Str) {
        if !self.is_finite() {
            *out += match *self {
                f64::INFINITY => "inf",
                f64::NEG_INFINITY => "-inf",
                _ => "nan",
            };
            return;
        }
        fn trimmed(number: &str) -> &str {
            if number.contains('.') { number.trim_end_matches('0').trim_end_matches('.') } else { number }
        }
        let scientific = format!("{:.5e}", self);
        let (mantissa, exponent) = scientific.split_once('e').unwrap_or_default();
        match exponent.parse().unwrap_or(0) {
            exponent @ -4..=5 => *out += trimmed(&format!("{:.*}", (5 - exponent) as usize, self)),
            exponent => *out += format!("{}e{:+03}", trimmed(mantissa), exponent).as_str(),
        }
    }
}

impl Text for Any {
    fn append_to(&self, out: &mut Str) {
        append_any(self, out, usize::MAX);
    }
}

/// A value's text. If that is longer than `bytes`, so many are right, and a few wrong ones may follow.
pub fn text_up_to(value: &Any, bytes: usize) -> Str {
    let mut out = Str::new();
    append_any(value, &mut out, bytes);
    out
}

/// What it writes past the length `enough` is not the value's text.
fn append_any(value: &Any, out: &mut Str, enough: usize) {
    if let Type::Named(_) = value.ty() {
        return append_named(value, out, enough);
    }
    let _inside = value.enter(1);
    meter::visit(1);
    let word = value.scalar_word();
    match value.ty() {
        Type::None | Type::Never | Type::Any | Type::Named(_) => *out += (),
        Type::Bool => *out += word != 0,
        Type::Byte => *out += word as u8,
        Type::Int | Type::Int32 => *out += word as i64,
        Type::Float | Type::Float32 => *out += f64::from_bits(word),
        Type::Char => *out += char::from_u32(word as u32).unwrap_or_default(),
        Type::Str => {
            let text = value.cast_ref_at::<Str>(Default::default()).as_bytes();
            let text = &text[..text.len().min(enough.saturating_sub(out.as_bytes().len()))];
            meter::visit_text(text);
            out.push_bytes(text);
        }
        Type::Tuple(_) | Type::InlineTuple(_) => append_parts(value, ["(", ", ", ", ", ")"], out, enough),
        Type::List(_) => append_parts(value, ["[", ", ", ", ", "]"], out, enough),
        Type::Set(_) => append_parts(value, ["@[", ", ", ", ", "]"], out, enough),
        Type::Dict(..) => append_parts(value, ["@[", ": ", ", ", "]"], out, enough),
        // The number is not specified. A fixed one keeps output the same on every run.
        ty @ Type::Iter(_) => {
            let text = format!("({})@0", ty);
            meter::visit_text(text.as_bytes());
            *out += text.as_str();
        }
        Type::Func(..) => {
            let (id, captures) = function_contents(value);
            *out += "<func ";
            *out += i64::from(id as u32);
            for (index, capture) in captures.iter().enumerate() {
                append_part(if index == 0 { " with captures: " } else { ", " }, capture, out, enough);
            }
            *out += ">";
        }
    }
}

fn append_parts(value: &Any, [open, before_odd, before_even, close]: [&str; 4], out: &mut Str, enough: usize) {
    *out += open;
    let mut before = ("", before_odd, before_even);
    value.each_part(&mut |part| {
        append_part(before.0, &part, out, enough);
        before = (before.1, before.2, before.1);
    });
    *out += close;
}

#[inline(never)]
fn append_named(value: &Any, out: &mut Str, enough: usize) {
    let Some((object, opaque)) = value.opaque() else { return walk_fields(value, &mut Printer { out, enough }) };
    // SAFETY: the object is alive, and has that class.
    let text = unsafe { (opaque.text)(object) };
    meter::visit_text(text.as_bytes());
    *out += text.as_str();
}

struct Printer<'a> {
    out: &'a mut Str,
    enough: usize,
}

impl Walker for Printer<'_> {
    fn open(&mut self, _: u64, variant: &Variant) {
        meter::visit_text(variant.name.as_bytes());
        *self.out += variant.name;
    }

    fn field(&mut self, variant: &Variant, index: usize) -> bool {
        *self.out += if index == 0 { "(" } else { ", " };
        if let Some(labels) = variant.labels {
            meter::visit_text(labels[index].as_bytes());
            *self.out += labels[index];
            *self.out += ": ";
        }
        self.out.as_bytes().len() < self.enough
    }

    fn other(&mut self, value: &Any) {
        append_any(value, self.out, self.enough);
    }

    fn close(&mut self, variant: &Variant, fields: usize) {
        if fields > 0 || variant.labels.is_some() {
            *self.out += if fields == 0 { "()" } else { ")" };
        }
    }
}

fn append_part(separator: &str, part: &Any, out: &mut Str, enough: usize) {
    if out.as_bytes().len() < enough {
        *out += separator;
        append_any(part, out, enough);
    } else {
        meter::visit(1);
    }
}

pub fn typename(value: &Any) -> Str {
    Str::from(value.ty().to_string().as_str())
}

/// Prints through `any`, which knows every type.
pub fn append_value<T: Value>(value: &T, out: &mut Str) {
    Any::new(value.clone()).append_to(out);
}
