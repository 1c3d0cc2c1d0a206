//! The text form, in both dialects.
//!
//! Invariant: in memory, functions are numbered and comparisons are spelled as in the current dialect. Only the order
//! of `bind`'s operands still depends on the dialect.

use std::collections::{BTreeMap, HashSet};
use std::fmt::{self, Write};
use std::sync::Arc;

use porkchop_ir::{Builtin, Signature, Source, Type};

use super::{
    Assembly, AssemblyError, Comparison, Declaration, Dialect, Function, Instruction, Opcode, Operands, Origin,
    defined_functions, type_code,
};

pub(super) fn write(assembly: &Assembly) -> String {
    let mut out = String::new();
    write_program(assembly, &mut out).expect("writing to a string cannot fail");
    out
}

fn write_program(assembly: &Assembly, out: &mut String) -> fmt::Result {
    for string in &assembly.strings {
        write!(out, "string {} ", string.len())?;
        string.iter().try_for_each(|byte| write!(out, "{byte:02X}"))?;
        out.push('\n');
    }
    let declare =
        |signature: Arc<Signature>, out: &mut String| writeln!(out, "func {}", type_code(&Type::Function(signature)));
    let mut builtins = assembly.dialect.builtins().iter().map(|builtin| Arc::new(builtin.signature()));
    match (assembly.dialect, assembly.functions.split_last()) {
        (Dialect::Early, Some((entry, others))) => {
            declare(entry.signature.clone(), out)?;
            builtins.try_for_each(|signature| declare(signature, out))?;
            others.iter().try_for_each(|function| declare(function.signature.clone(), out))?;
            std::iter::once(entry).chain(others).try_for_each(|function| write_body(assembly, function, out))
        }
        _ => {
            builtins.try_for_each(|signature| declare(signature, out))?;
            assembly.functions.iter().try_for_each(|function| {
                declare(function.signature.clone(), out)?;
                write_body(assembly, function, out)
            })
        }
    }
}

fn write_body(assembly: &Assembly, function: &Function, out: &mut String) -> fmt::Result {
    let early = assembly.dialect == Dialect::Early;
    let mut labels: Vec<_> = function.labels.iter().map(|(&label, &index)| (index, label)).collect();
    labels.sort_unstable();
    let mut labels = labels.into_iter().peekable();

    out.push_str("(\n");
    for (index, &Instruction { opcode, mut number, ref ty, .. }) in function.code.iter().flatten().enumerate() {
        let mut labelled = false;
        while let Some((_, label)) = labels.next_if(|&(at, _)| at == index) {
            writeln!(out, "L{label}: nop")?;
            labelled = true;
        }
        if labelled && opcode == Opcode::Nop {
            continue;
        }
        if early && opcode == Opcode::Fconst {
            number = to_early_number(number, assembly.functions.len());
        }
        out.push_str(opcode.name());
        match opcode.operands() {
            _ if early && opcode.is_comparison() => writeln!(out, "\n{}", Comparison::EARLY_NAMES[number as usize]),
            Operands::Nothing | Operands::Directive => writeln!(out),
            Operands::Number => writeln!(out, " {number}"),
            Operands::Bits => writeln!(out, " {number:X}"),
            Operands::Label => writeln!(out, " L{number}"),
            Operands::Type => writeln!(out, " {}", type_code(ty)),
            Operands::TypeAndCount => writeln!(out, " {}{number}", type_code(ty)),
        }?;
    }
    out.push_str(")\n");
    Ok(())
}

const FIRST_DEFINED: u64 = Builtin::ALL.len() as u64;

/// The early dialect has the entry in the place of the missing `eval`, but first.
fn to_early_number(number: u64, defined: usize) -> u64 {
    let entry = FIRST_DEFINED + defined as u64 - 1;
    match number {
        _ if number == entry => 0,
        _ if number < FIRST_DEFINED => number + 1,
        _ => number,
    }
}

fn from_early_number(number: u64, defined: usize) -> Option<u64> {
    let entry = FIRST_DEFINED + defined as u64 - 1;
    match number {
        0 => Some(entry),
        _ if number < FIRST_DEFINED => Some(number - 1),
        _ => (number < entry).then_some(number),
    }
}

pub(super) fn read(source: Arc<Source>) -> Result<Assembly, AssemblyError> {
    let origin = Origin::Text(source.clone());
    let text = source.text();
    if u32::try_from(text.len()).is_err() {
        return Err(origin.error(0, "the file is larger than 4 GiB"));
    }
    let mut reader = Reader::default();
    let (mut start, mut last_line) = (0, 0);
    for whole in text.split_inclusive('\n') {
        let line = whole.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{FEFF}');
        if !line.is_empty() {
            last_line = (start + whole.len() - line.len()) as u32;
            reader.line(line.trim_end(), last_line).map_err(|message| origin.error(last_line, message))?;
        }
        start += whole.len();
    }
    if reader.open.is_some() {
        return Err(origin.error(last_line, "the file ends inside a body: `)` is missing"));
    }

    let is_current = |(first, _): &Declaration| **first == Builtin::Print.signature();
    let dialect = if reader.table.first().is_none_or(is_current) { Dialect::Current } else { Dialect::Early };
    let mut functions = defined_functions(reader.table, dialect, &origin, last_line)?;
    if let Some(extra) = reader.bodies.get(functions.len()) {
        return Err(origin.error(extra.offset, "this body has no `func` line"));
    }
    if reader.bodies.len() < functions.len() {
        let missing = reader.bodies.len() + functions.len() - usize::from(dialect == Dialect::Early);
        return Err(origin.error(functions[missing % functions.len()].offset, "this function has no body"));
    }
    if dialect == Dialect::Early {
        reader.bodies.rotate_left(1);
        for instruction in reader.bodies.iter_mut().flat_map(|body| &mut body.code) {
            let number = instruction.number;
            if instruction.opcode == Opcode::Fconst {
                instruction.number = from_early_number(number, functions.len())
                    .ok_or_else(|| origin.error(instruction.offset, format!("there is no function {number}")))?;
            }
        }
    }
    for (function, body) in functions.iter_mut().zip(reader.bodies) {
        function.code = Some(body.code);
        function.labels = body.labels;
        function.offset = body.offset;
    }
    Ok(Assembly { dialect, strings: reader.strings, functions, origin })
}

#[derive(Default)]
struct Reader {
    strings: Vec<Arc<[u8]>>,
    table: Vec<Declaration>,
    bodies: Vec<Body>,
    open: Option<Body>,
    labels: HashSet<u64>,
}

#[derive(Default)]
struct Body {
    code: Vec<Instruction>,
    labels: BTreeMap<u64, usize>,
    offset: u32,
    /// The last instruction is the first half of an early comparison.
    comparing: bool,
}

impl Reader {
    fn line(&mut self, line: &str, offset: u32) -> Result<(), String> {
        let (word, rest) = split_word(line);
        let Some(body) = &mut self.open else {
            match (word, rest) {
                ("string", _) => self.strings.push(read_string(rest)?),
                ("func", _) => match read_type(rest)? {
                    (Type::Function(signature), "") => self.table.push((signature, offset)),
                    _ => return Err("`func` takes the type of a function".to_owned()),
                },
                ("(", "") => self.open = Some(Body { offset, ..Body::default() }),
                _ => return Err(format!("expected `string`, `func` or `(`, but found {}", quote(line))),
            }
            return Ok(());
        };

        if std::mem::take(&mut body.comparing) {
            let number = Comparison::EARLY_NAMES.iter().position(|&name| name == line);
            let number =
                number.ok_or("a comparison with no number is followed by `eq`, `ne`, `lt`, `gt`, `le` or `ge`")?;
            body.code.last_mut().expect("a comparison came just before").number = number as u64;
            return Ok(());
        }
        if line == ")" {
            self.bodies.extend(self.open.take());
            return Ok(());
        }
        let (word, rest) = match line.split_once(':') {
            Some((label, rest)) if line.starts_with('L') => {
                let label = read_label(label)?;
                if !self.labels.insert(label) {
                    return Err(format!("label L{label} is defined twice"));
                }
                body.labels.insert(label, body.code.len());
                if rest.is_empty() { ("nop", "") } else { split_word(rest.trim_start()) }
            }
            _ => (word, rest),
        };

        let opcode = Opcode::from_name(word).ok_or_else(|| format!("{} is not an instruction", quote(word)))?;
        body.comparing = opcode.is_comparison() && rest.is_empty();
        let (ty, number) = if body.comparing { (Type::None, 0) } else { read_operands(opcode, rest)? };
        if opcode.is_comparison() && number >= Comparison::ALL.len() as u64 {
            return Err(format!("`{word}` takes a number from 0 to 5"));
        }
        body.code.push(Instruction { opcode, number, ty, offset });
        Ok(())
    }
}

fn read_operands(opcode: Opcode, text: &str) -> Result<(Type, u64), String> {
    let name = opcode.name();
    match opcode.operands() {
        Operands::Nothing if text.is_empty() => Ok((Type::None, 0)),
        Operands::Nothing => Err(format!("`{name}` takes no operand")),
        Operands::Directive => Err(format!("`{name}` cannot stand inside a body")),
        Operands::Number => Ok((Type::None, read_number(text, 10)?)),
        Operands::Bits => Ok((Type::None, read_number(text, 16)?)),
        Operands::Label => Ok((Type::None, read_label(text)?)),
        Operands::Type => match read_type(text)? {
            (ty, "") => Ok((ty, 0)),
            (_, rest) => Err(format!("found {} after the type", quote(rest))),
        },
        Operands::TypeAndCount => {
            let (ty, count) = read_type(text)?;
            Ok((ty, read_number(count.trim_start(), 10)?))
        }
    }
}

fn split_word(line: &str) -> (&str, &str) {
    line.split_once(char::is_whitespace).map_or((line, ""), |(word, rest)| (word, rest.trim_start()))
}

fn read_type(text: &str) -> Result<(Type, &str), String> {
    // Type codes are ASCII, so the type ends at a character's boundary.
    type_code::read(text.as_bytes()).map(|(ty, length)| (ty, &text[length..]))
}

fn read_number(text: &str, radix: u32) -> Result<u64, String> {
    let kind = if radix == 16 { "hexadecimal" } else { "decimal" };
    let number = u64::from_str_radix(text, radix).ok().filter(|_| !text.starts_with('+'));
    number.ok_or_else(|| format!("expected a {kind} number of at most 64 bits, but found {}", quote(text)))
}

fn read_label(text: &str) -> Result<u64, String> {
    let number = text.strip_prefix('L').and_then(|digits| read_number(digits, 10).ok());
    number.ok_or_else(|| format!("expected a label such as `L7`, but found {}", quote(text)))
}

fn read_string(text: &str) -> Result<Arc<[u8]>, String> {
    let (length, hex) = split_word(text);
    let length = read_number(length, 10)?;
    let digits: Option<Vec<u32>> = hex.chars().map(|digit| digit.to_digit(16)).collect();
    let digits = digits.ok_or("a string's bytes are written in hexadecimal")?;
    if length.checked_mul(2) != Some(digits.len() as u64) {
        return Err(format!("this string has {length} bytes, but {} hexadecimal digits", digits.len()));
    }
    Ok(digits.chunks(2).map(|pair| (pair[0] * 16 + pair[1]) as u8).collect())
}

/// A short, printable excerpt of the file.
fn quote(text: &str) -> String {
    const SHOWN: usize = 40;
    if text.is_empty() {
        return "nothing".to_owned();
    }
    let shown: String = text.chars().take(SHOWN).flat_map(char::escape_debug).collect();
    format!("`{shown}{}`", if text.chars().nth(SHOWN).is_some() { "…" } else { "" })
}
