//! The binary form.
//!
//! Invariant: a count in a file is never trusted. Each item takes at least a byte, so reading ends with the file.

use std::collections::HashMap;

use porkchop_ir::{Builtin, Type};

use super::{
    Assembly, AssemblyError, Dialect, Function, Instruction, Opcode, Operands, Origin, defined_functions, type_code,
};

pub(super) fn write(assembly: &Assembly) -> Vec<u8> {
    let mut out = Vec::new();
    write_number(assembly.strings.len() as u64, &mut out);
    for string in &assembly.strings {
        write_number(string.len() as u64, &mut out);
        out.extend_from_slice(string);
    }

    write_number((Builtin::ALL.len() + assembly.functions.len()) as u64, &mut out);
    let builtins = Builtin::ALL.iter().map(|builtin| builtin.signature().into());
    for signature in builtins.chain(assembly.functions.iter().map(|function| function.signature.clone())) {
        out.extend_from_slice(type_code(&Type::Function(signature)).as_bytes());
    }

    let labels = assembly.functions.iter().flat_map(|function| &function.labels);
    write_number(labels.clone().count() as u64, &mut out);
    for (&label, &index) in labels {
        write_number(label, &mut out);
        write_number(index as u64, &mut out);
    }

    for function in &assembly.functions {
        let mut body = Vec::new();
        for instruction in function.code.iter().flatten() {
            body.push(instruction.opcode as u8);
            let (has_type, has_number) = shape(instruction.opcode);
            if has_type {
                body.extend_from_slice(type_code(&instruction.ty).as_bytes());
            }
            if has_number {
                write_number(instruction.number, &mut body);
            }
        }
        write_number(body.len() as u64, &mut out);
        out.append(&mut body);
    }
    out
}

/// Whether a type and a number follow the opcode.
fn shape(opcode: Opcode) -> (bool, bool) {
    match opcode.operands() {
        Operands::Nothing | Operands::Directive => (false, false),
        Operands::Number | Operands::Bits | Operands::Label => (false, true),
        Operands::Type => (true, false),
        Operands::TypeAndCount => (true, true),
    }
}

fn write_number(mut number: u64, out: &mut Vec<u8>) {
    while number >= 0x80 {
        out.push(number as u8 | 0x80);
        number >>= 7;
    }
    out.push(number as u8);
}

pub(super) fn read(name: &str, bytes: &[u8]) -> Result<Assembly, AssemblyError> {
    let origin = Origin::Binary(name.into());
    if u32::try_from(bytes.len()).is_err() {
        return Err(origin.error(0, "the file is larger than 4 GiB"));
    }
    if bytes.starts_with(b"string ") || bytes.starts_with(b"func $") {
        // These are also the first bytes of a binary file with 115 or 102 strings, so that reading is tried first.
        return read_tables(bytes, &origin).map_err(|_| origin.error(0, "this is text assembly, not binary"));
    }
    read_tables(bytes, &origin)
}

fn read_tables(bytes: &[u8], origin: &Origin) -> Result<Assembly, AssemblyError> {
    let mut reader = Reader { bytes, at: 0, origin };
    let mut strings = Vec::new();
    for _ in 0..reader.number("the count of strings")? {
        strings.push(reader.run("a string")?.into());
    }

    let mut table = Vec::new();
    for _ in 0..reader.number("the count of function types")? {
        let offset = reader.offset();
        match reader.ty()? {
            Type::Function(signature) => table.push((signature, offset)),
            _ => return Err(origin.error(offset, "expected the type of a function")),
        }
    }
    let mut functions = defined_functions(table, Dialect::Current, origin, reader.offset())?;

    let mut labels = HashMap::new();
    for _ in 0..reader.number("the count of labels")? {
        let offset = reader.offset();
        let label = reader.number("a label")?;
        if labels.insert(label, reader.number("a label's place")?).is_some() {
            return Err(origin.error(offset, format!("label L{label} is defined twice")));
        }
    }

    for function in &mut functions {
        function.offset = reader.offset();
        let length = reader.run("a function's body")?.len();
        Reader { bytes: &bytes[..reader.at], at: reader.at - length, origin }.body(function, &mut labels)?;
    }
    if reader.at < bytes.len() {
        return Err(origin.error(reader.offset(), "there are bytes after the last function's body"));
    }
    Ok(Assembly { dialect: Dialect::Current, strings, functions, origin: origin.clone() })
}

struct Reader<'a> {
    bytes: &'a [u8],
    at: usize,
    origin: &'a Origin,
}

impl<'a> Reader<'a> {
    fn offset(&self) -> u32 {
        self.at as u32
    }

    fn number(&mut self, what: &str) -> Result<u64, AssemblyError> {
        let start = self.offset();
        let mut number = 0;
        for shift in (0..64).step_by(7) {
            let Some(&byte) = self.bytes.get(self.at) else {
                return Err(self.origin.error(start, format!("{what} is missing or cut short")));
            };
            self.at += 1;
            if shift == 63 && byte > 1 {
                break;
            }
            number |= u64::from(byte & 0x7F) << shift;
            if byte < 0x80 {
                return Ok(number);
            }
        }
        Err(self.origin.error(start, format!("{what} does not fit in 64 bits")))
    }

    /// A length and that many bytes.
    fn run(&mut self, what: &str) -> Result<&'a [u8], AssemblyError> {
        let start = self.offset();
        let length = self.number(what)?;
        let rest = &self.bytes[self.at..];
        let Some(run) = usize::try_from(length).ok().and_then(|length| rest.get(..length)) else {
            return Err(self
                .origin
                .error(start, format!("{what} has {length} bytes, but only {} are left", rest.len())));
        };
        self.at += run.len();
        Ok(run)
    }

    fn ty(&mut self) -> Result<Type, AssemblyError> {
        let (ty, length) =
            type_code::read(&self.bytes[self.at..]).map_err(|message| self.origin.error(self.offset(), message))?;
        self.at += length;
        Ok(ty)
    }

    fn body(mut self, function: &mut Function, labels: &mut HashMap<u64, u64>) -> Result<(), AssemblyError> {
        let mut code = Vec::new();
        while let Some(&byte) = self.bytes.get(self.at) {
            let offset = self.offset();
            self.at += 1;
            let opcode = Opcode::ALL.get(usize::from(byte)).filter(|opcode| opcode.operands() != Operands::Directive);
            let &opcode = opcode.ok_or_else(|| self.origin.error(offset, format!("{byte} is not an instruction")))?;
            let (has_type, has_number) = shape(opcode);
            let ty = if has_type { self.ty()? } else { Type::None };
            let number = if has_number { self.number("an instruction's operand")? } else { 0 };
            code.push(Instruction { opcode, number, ty, offset });
        }
        // The table does not say which function a label is in. It is in the first that jumps to it, and in no other.
        for jump in code.iter().filter(|instruction| instruction.opcode.operands() == Operands::Label) {
            if let Some(index) = labels.remove(&jump.number).filter(|&index| index < code.len() as u64) {
                function.labels.insert(jump.number, index as usize);
            }
        }
        function.code = Some(code);
        Ok(())
    }
}
