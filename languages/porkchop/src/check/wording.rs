//! Words each error of the checker.

use porkchop_ir::limits::{MAX_NESTING, MAX_TYPE_SIZE};
use porkchop_ir::{Diagnostic, NamedKind, Span, Type};

use super::advice::{
    conversion, count, did_you_mean, foreign_name, foreign_type, is_number, mismatch, operands, option_of, quoted,
    relate, this_is, unsuited,
};
use super::constant::Fault;
use super::coverage::MAX_STEPS;
use super::error::{Application, TypeError, Unassignable, User};
use super::generic::{Limit, MAX_INSTANCE_BYTES, MAX_INSTANCE_DEPTH};
use super::named::MAX_INSTANCE_PARTS;
use crate::spelling::{abridge, type_name};

impl TypeError {
    /// `text` is the whole source.
    pub(super) fn diagnostic(&self, span: Span, text: &str) -> Diagnostic {
        let error = |message: &str| Diagnostic::new(message, span);
        let written = abridge(&text[span.range()]);
        match self {
            Self::UnknownName { near, defined_later } => {
                let diagnostic = error(&format!("there is no variable or function called `{written}` here"));
                if let Some(later) = defined_later {
                    return too_early(diagnostic, *later);
                }
                let help = foreign_name(&written).map(String::from).or(near.as_deref().map(did_you_mean));
                Diagnostic { help, ..diagnostic }
            }
            Self::UndeclaredTarget => error(&format!("there is no variable called `{written}` here"))
                .help(format!("to make one, write `let {written} = …`")),
            Self::UnknownType { near } => {
                let diagnostic = error(&format!("there is no type called `{written}`"));
                match foreign_type(&written).or(near.as_deref()) {
                    Some(meant) => diagnostic.help(did_you_mean(meant)),
                    None => {
                        diagnostic.note("the built-in types are any, none, never, bool, byte, int, float, char and string")
                    }
                }
            }
            Self::OuterVariable { declared, user } => {
                let diagnostic = match user {
                    User::Function => error(&format!("a function cannot use the outer variable `{written}`"))
                        .help("pass it as an argument, make it a `const`, or use a lambda: `$(…) = …`"),
                    User::Const => error(&format!("a const cannot use the variable `{written}`")).help("make that a `const` too"),
                    User::Test => error(&format!("a test cannot use the outer variable `{written}`"))
                        .help("declare it inside the test, or make it a `const`"),
                };
                relate(diagnostic, *declared, "it is declared outside")
            }
            Self::MayBeUnset { declared } => {
                error(&format!("`{}` is read where it may have no value", abridge(&text[declared.range()])))
                    .related(*declared, "this `let` may be skipped, or run later")
                    .help("put the `let` on a line of its own, before this one")
            }

            Self::Mismatch { expected, found, role } => mismatch(span, text, expected, found, role),
            Self::Operands { op, left, right } => operands(span, &written, *op, left, right),
            Self::Unsuited { operator, takes, found } => unsuited(span, operator, *takes, found),
            Self::Cast { from, to } => {
                let diagnostic = error(&format!("{} cannot be cast to {}", quoted(from), quoted(to)));
                let via_int = |ty: &Type| matches!(ty, Type::Byte | Type::Char | Type::Float);
                match conversion(from, to) {
                    _ if via_int(from) && via_int(to) => {
                        diagnostic.help(format!("go through `int`: `as int as {}`", type_name(to)))
                    }
                    Some(help) => diagnostic.help(help),
                    None => diagnostic
                        .note("`as` converts between `int` and `byte`, `char` or `float`, and to or from `any`"),
                }
            }
            Self::UntypedLiteral { expected: Some(expected) } if *expected != Type::Any && *expected != Type::None => {
                error(&format!("expected {}, found an empty `{written}`", quoted(expected)))
            }
            Self::UntypedLiteral { .. } => {
                let (literal, example) = if written.starts_with('@') { ("@[]", "@[int]") } else { ("[]", "[int]") };
                error(&format!("nothing tells the type of this `{literal}`"))
                    .help(format!("write the type, as in `{literal} as {example}`"))
            }
            Self::NotConstant(Fault::NotConstant) => error("a tuple's index must be a constant")
                .note("it decides the type of the result")
                .help("use a list, or take the tuple apart with `let (a, b) = …`"),
            Self::NotConstant(Fault::DivisionByZero) | Self::ConstValue(Fault::DivisionByZero) => error("this constant divides by zero"),
            Self::NotConstant(Fault::InvalidChar(code)) | Self::ConstValue(Fault::InvalidChar(code)) => {
                error(&format!("this constant casts {code} to `char`, but no character has that number"))
            }
            Self::TupleIndexOutOfRange { value, length } => {
                error(&format!("a tuple of {length} parts has no index {value}"))
                    .note(format!("its indices are 0 to {}", length - 1))
            }
            Self::NotAssignable(Unassignable::Function) => {
                error(&format!("`{written}` is a function, which cannot be assigned to"))
                    .help(format!("make a variable of it first: `let {written} = {written}`"))
            }
            Self::NotAssignable(Unassignable::TuplePart) => {
                error("a part of a tuple cannot be assigned to").help("assign a whole new tuple, or use a struct or a list")
            }
            Self::NotAssignable(Unassignable::Const) => {
                error(&format!("`{written}` is no variable, so it cannot be assigned to")).help(format!("to make one, write `let {written} = …`"))
            }
            Self::NotAssignable(Unassignable::Character) => error("a part of a string cannot be assigned to")
                .help("join a new string from slices, or change the list that `toChars` gives"),
            Self::NotAssignable(Unassignable::Value) => error("this cannot be assigned to")
                .note("a variable, `_`, a struct's field, an element of a list or dict, or a tuple of those can"),
            Self::PatternShape { parts, found, value } => {
                relate(error(&format!("this pattern needs a tuple of {parts} parts, but gets {}", quoted(found))), *value, "from here")
            }
            Self::TypedUnderscore => error("`_` always has the type `none`").help("remove the type, or use a name"),
            Self::NeverUsed => error("this never finishes, so it has no value to use")
                .label("its type is `never`")
                .note("such an expression may only end a block or be a function's body"),
            Self::NeverAsValueType => error("`never` can only be a function's result type"),
            Self::TypeTooLarge => error(&format!("this type has more parts than the limit of {MAX_TYPE_SIZE}")),
            Self::TypeTooDeep => error(&format!("this type nests deeper than the limit of {MAX_NESTING}")),

            Self::ArmsDiffer { keyword, earlier, earlier_at, found } => error(&format!("the arms of this `{keyword}` have different types"))
                .label(this_is(found))
                .related(*earlier_at, this_is(earlier))
                .help(
                    conversion(found, earlier)
                        .filter(|_| is_number(found) && is_number(earlier))
                        .unwrap_or_else(|| "if the value is not needed, end one arm with `()`".to_owned()),
                ),
            Self::Unreachable { after } => error("this line can never run").related(*after, "this never finishes"),
            Self::OutsideLoop { keyword, crosses_function: false } => error(&format!("`{keyword}` outside a loop")),
            Self::OutsideLoop { keyword, .. } => error(&format!("`{keyword}` cannot leave a function")).help("use `return`"),

            Self::NotAFunction(found) => error(&format!("expected a function, found {}", quoted(found))),
            Self::Arity { application, signature, given, name, declared } => {
                let name = name.map_or("this function".into(), |name| format!("`{}`", abridge(&text[name.range()])));
                let takes = count(signature.parameters.len(), "argument");
                let message = match application {
                    Application::Call => format!("{name} takes {takes}, but gets {given}"),
                    Application::CallAfterDot => format!("{name} takes {takes} after the first, but gets {given}"),
                    Application::Bind => format!("{name} takes {takes}, so {given} cannot be bound"),
                    Application::Dot => format!("{name} takes no argument, so `.` cannot bind one"),
                    Application::Infix => format!("{name} takes {takes}, but an infix call passes 2"),
                };
                let ty = quoted(&Type::Function(signature.clone()));
                relate(error(&message), *declared, "it is declared here").note(format!("the type called is {ty}"))
            }
            Self::FunctionNamedUnderscore => error("a function cannot be called `_`").help("use a lambda: `$(…) = …`"),
            Self::NeverDefined => {
                error(&format!("`{written}` is declared but never defined")).help("define it later in the same block")
            }
            Self::DiffersFromDeclaration { declared, declared_at, found } => {
                error(&format!("`{written}` differs from its declaration"))
                    .label(this_is(found))
                    .related(*declared_at, format!("declared as {}", quoted(declared)))
            }
            Self::RecursionNeedsResult { declared } => {
                let diagnostic = error(&format!("`{written}` is used in its own body, so its result type must be written"));
                relate(diagnostic, Some(*declared).filter(|it| !it.range().is_empty()), "this has no result type")
                    .help(format!("write it after the parameters, as in `fn {written}(…): int`"))
            }
            Self::ResultsDiffer { first, first_at, found, yielded } => {
                let what = if *yielded { "yielded values" } else { "results" };
                let diagnostic = error(&format!("these {what} have different types"))
                    .label(this_is(found))
                    .related(*first_at, this_is(first));
                match found {
                    _ if *yielded => diagnostic,
                    _ if *first == Type::None => diagnostic.help("to give no value, end with `()`"),
                    _ => diagnostic.note("every `return` and the last line must give one type"),
                }
            }
            Self::ProgramResult(found) => error("a program's value must be `none`, or an `int` for its exit status")
                .label(this_is(found))
                .help("to drop the value, add a last line `()`"),
            Self::GeneratorResult(found) => {
                let element = abridge(&type_name(&found.element().unwrap_or_else(|| found.clone())));
                error(&format!("a generator gives an iterator, not {}", quoted(found)))
                    .help(format!("write the result type as `*{element}`"))
            }
            Self::NothingYielded => error("this generator has no `yield return` to tell its type")
                .help("write the result type, as in `: *int`"),
            Self::ReturnInGenerator => {
                error("a generator cannot `return`").help("`yield return` gives a value, and `yield break` ends it")
            }
            Self::YieldOutsideGenerator => {
                error("`yield` outside a generator").help("a generator's body is written `yield { … }`, without `=`")
            }
            Self::UntypedParameter => error(&format!("nothing tells the type of `{written}`"))
                .note("a lambda's parameters go without types only where a function type is expected")
                .help("write the type, as in `$(n: int) = …`"),
            Self::LambdaArity { expected, found } => {
                let diagnostic = error(&format!("this lambda has {}, but is given {}", count(*found, "parameter"), count(expected.len(), "argument")));
                match &expected[..] {
                    [Type::Tuple(parts)] if parts.len() == *found => diagnostic.help(format!("to take the tuple apart, write `$({written})`")),
                    _ => diagnostic,
                }
            }
            Self::AssignsCapture { name } => error(&format!("this lambda has only a copy of `{name}`, so it cannot assign to it"))
                .help("keep the value in a struct's field or a list, which are shared"),

            Self::ReservedName => error(&format!("`{written}` has a meaning of its own, so it cannot be declared")),
            Self::DeclaredTwice { first } => error(&format!("`{written}` is declared twice")).related(*first, "first here"),
            Self::DependsOnItself => error("this needs a type that is not settled until this is")
                .help("write the type out, in place of `typeof`"),
            Self::ConstValue(Fault::NotConstant) => error("this is not a constant")
                .note("a const is made of literals, other consts and operators, or is a string literal, or a tuple of those")
                .help("use `let`, or a function without parameters"),
            Self::TypeAsValue => error(&format!("`{written}` is a type, and no value")).help(format!("name one of its variants, as in `{written}.Name`")),
            Self::TypeArguments { name, expected, found } => {
                let diagnostic = error(&format!("`{name}` takes {}, but gets {found}", count(*expected, "type argument")));
                if *found == 0 { diagnostic.help(format!("write `{name}<{}>`", vec!["…"; *expected].join(", "))) } else { diagnostic }
            }
            Self::UnknownField { owner, near, fields, defined_later } => {
                let diagnostic = error(&format!("{} has no field `{written}`, and no function of that name takes it", quoted(owner)));
                if let Some(later) = defined_later {
                    return too_early(diagnostic, *later);
                }
                let help = match (owner, foreign_name(&written), near) {
                    (Type::Named(named), ..) if named.kind() == NamedKind::Record => return choices(diagnostic, near.as_deref(), fields),
                    (_, Some(help), _) => help.to_owned(),
                    (Type::Tuple(_), ..) => "a tuple's parts have numbers, as in `t[0]`; for names, declare a `struct`".to_owned(),
                    (_, _, Some(near)) => did_you_mean(near),
                    _ if option_of(owner).is_some() => "take its value out first, with `match` or `if … is Some(value)`".to_owned(),
                    (Type::Any, ..) => "take the value out of `any` with `as`".to_owned(),
                    _ => "a variant's parts are taken out with `match`".to_owned(),
                };
                diagnostic.help(help)
            }
            Self::UnknownVariant { owner, near } => {
                Diagnostic { help: near.as_deref().map(did_you_mean), ..error(&format!("`{owner}` has no variant `{written}`")) }
            }
            Self::UnknownAssociated { owner, near } => {
                Diagnostic { help: near.as_deref().map(did_you_mean), ..error(&format!("`{owner}` has no function `{written}`")) }
            }
            Self::NoSetter { owner, name } => error(&format!("the field `{name}` of {} can only be read", quoted(owner)))
                .note("the host gives it no setter, and what is read from it is a copy unless the host shares that"),
            Self::NotAHostDeclaration => error("a host declares only types, and functions without a body, none of them generic"),
            Self::VariantWithoutParts => error(&format!("`{written}` has no parts, so it is not called")).help("remove the parentheses"),
            Self::StrayLabel => error("only a struct is made from values with names").help(format!("remove `{written}:`")),
            Self::SomeLabelled => error("this value has no name, but others have").note("a struct's values go in order, or all by name"),
            Self::GivenTwice { first } => error(&format!("`{written}` is given twice")).related(*first, "first here"),
            Self::UnknownLabel { owner, near, fields } => choices(error(&format!("`{owner}` has no field `{written}`")), near.as_deref(), fields),
            Self::MissingFields { owner, missing } => error(&format!("this `{owner}` lacks {}", listed(missing))),

            Self::NotAnEnum => error(&format!("there is no enum or import called `{written}`")),
            Self::NotAPattern => error(&format!("`{written}` is no variant or struct, so it cannot stand in a pattern"))
                .help("bind a name, and test it in a guard: `x if … =>`"),
            Self::PatternType { own, subject } => {
                let diagnostic = error(&format!("this pattern is for {}, but the value is {}", quoted(own), quoted(subject)));
                match subject {
                    Type::Any => diagnostic.help(format!("take it out of the `any` first, as in `value: {} =>`", abridge(&type_name(own)))),
                    _ if option_of(subject) == Some(own) => diagnostic.help("put it in `Some(…)`"),
                    _ => diagnostic,
                }
            }
            Self::PatternParts { expected, found } => {
                let whole = if *expected == 0 { String::new() } else { abridge(&format!("({})", vec!["_"; *expected].join(", "))) };
                error(&format!("`{written}` has {}, but this pattern has {found}", count(*expected, "part")))
                    .help(format!("`{written}{whole}` fits every such value"))
            }
            Self::TypedPattern { subject, written } => error(&format!("this is always {}, and never {}", quoted(subject), quoted(written)))
                .note("a pattern tests a type only on an `any`"),
            Self::RangePatternEnd => error("a range in a pattern goes between two constant ints, bytes or chars")
                .help("use a guard: `x if low <= x && x <= high =>`"),
            Self::AlternativeLacks { alternative } => error(&format!("`{written}` is not bound in every alternative"))
                .related(*alternative, format!("this has no `{written}`")),
            Self::MayNotFit => error("this pattern may not fit, so it cannot stand here")
                .help("use `match`, or `if … is`"),
            Self::TestMayHaveFailed { declared } => {
                relate(error(&format!("`{written}` is read where its test may have been false")), *declared, "it is bound here")
                    .note("such a name can be read after `&&`, and in the body of that `if`, `while` or arm")
            }
            Self::NotCovered { missing, subject, has_guards } => {
                let missing = abridge(missing);
                let diagnostic = match missing.as_str() {
                    "_" => error(&format!("this `match` does not cover every {}", quoted(subject))),
                    _ => error(&format!("this `match` does not cover `{missing}`")),
                };
                let diagnostic = if *has_guards { diagnostic.note("an arm with a guard does not count") } else { diagnostic };
                diagnostic.help(format!("add an arm: `{missing} => …`"))
            }
            Self::MatchTooComplex => error(&format!("proving that this `match` covers every value takes more than the limit of {MAX_STEPS} steps"))
                .help("end it with an arm `_ => …`, or split it up"),

            Self::CannotInfer { variable, result } => {
                let diagnostic = error(&format!("nothing tells what {} is for this `{written}`", quoted(variable)));
                match result {
                    Some(result @ (Type::Named(_) | Type::List(_) | Type::Set(_) | Type::Dict(_))) if result != variable && result.contains(&|part| part == variable) => {
                        diagnostic.help(format!("write the type, as in `let x: {} = …`, with a type in place of {}", abridge(&type_name(result)), quoted(variable)))
                    }
                    _ => diagnostic.note("type arguments come from the arguments, and then from the type that is expected"),
                }
            }
            Self::UnsuitedArgument { name, takes, found } => unsuited(span, &abridge(&text[name.range()]), *takes, found),
            Self::GenericWithoutBody => error("a generic function cannot be declared ahead of its body")
                .help("remove this line: a function whose result type is written can be used above its definition"),
            Self::PastLimit(Limit::Depth) => error(&format!("generic instances nest deeper here than the limit of {MAX_INSTANCE_DEPTH}"))
                .note("each asks for another, often with a larger type"),
            Self::PastLimit(Limit::Expressions) => error("the expressions that lead to this instance nest too deep")
                .help("keep some of their values in variables"),
            Self::PastLimit(Limit::Functions) => {
                error(&format!("the instances of generic functions pass the limit of {} MiB of source here", MAX_INSTANCE_BYTES >> 20))
            }
            Self::PastLimit(Limit::Types) => error(&format!("the instances of generic types pass the limit of {MAX_INSTANCE_PARTS} parts here")),
            Self::Inside { cause, asked: Some(asked) } => error(&format!("`{written}` cannot be used with {asked}")).note(format!("inside it, {cause}")),
            Self::Inside { cause, .. } => error(&format!("`{written}` cannot be used here")).note(format!("inside it, {cause}")),

            Self::NotAtTop(keyword) => error(&format!("`{keyword}` can only be on a file's outermost lines")),
            Self::NotADeclaration => error("an imported file can only declare things")
                .note("its lines are `fn`, `struct`, `enum`, `const`, `import` and `test`")
                .help("move this into a function, or into the first file"),
            Self::NotAnImport => error(&format!("there is no import called `{written}`")),
            Self::ImportAsType => error(&format!("`{written}` is an import, and no type")).help(format!("name a type in it, as in `{written}.Name`")),
            Self::NotInModule { near } => {
                Diagnostic { help: near.as_deref().map(did_you_mean), ..error(&format!("the imported file has no `{written}`")) }
            }
            Self::Private => error(&format!("`{written}` is private to its file")).note("a name that starts with `_` is not imported"),
        }
    }
}

fn too_early(diagnostic: Diagnostic, later: Span) -> Diagnostic {
    diagnostic.related(later, "it is defined only later").help("move the function up, or write its result type")
}

fn choices(diagnostic: Diagnostic, near: Option<&str>, fields: &[String]) -> Diagnostic {
    match near {
        Some(near) => diagnostic.help(did_you_mean(near)),
        None if fields.is_empty() => diagnostic,
        None => diagnostic.note(format!("it has {}", listed(fields))),
    }
}

fn listed(names: &[String]) -> String {
    let mut quoted: Vec<_> = names.iter().map(|name| format!("`{name}`")).collect();
    let last = quoted.pop().unwrap_or_default();
    if quoted.is_empty() { last } else { format!("{} and {last}", abridge(&quoted.join(", "))) }
}
