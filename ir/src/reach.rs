//! What a value of a type may hold, at any depth, through the fields of named types too.

use std::collections::HashMap;
use std::ops::BitOrAssign;

use crate::{Named, Type};

/// Named types inside each other this deep are as good as a chain of any length.
const MAX_FIXED_DEPTH: u8 = 32;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Reach {
    pub any: bool,
    pub function: bool,
    pub iterator: bool,
    /// A list, a set or a dict.
    pub container: bool,
    pub record: bool,
    pub float: bool,
    /// How many named types lie inside each other, up to the most that counts as fixed.
    depth: u8,
}

impl Reach {
    /// Whether it leads to a named type that holds itself.
    pub fn is_endless(self) -> bool {
        self.depth >= MAX_FIXED_DEPTH
    }

    /// Whether a value can be part of a cycle, or of a chain of any length.
    pub fn is_cyclic(self) -> bool {
        self.any || self.function || self.iterator || self.is_endless()
    }
}

impl BitOrAssign for Reach {
    fn bitor_assign(&mut self, other: Self) {
        self.any |= other.any;
        self.function |= other.function;
        self.iterator |= other.iterator;
        self.container |= other.container;
        self.record |= other.record;
        self.float |= other.float;
        self.depth = self.depth.max(other.depth);
    }
}

impl Type {
    /// Every named type that it leads to has been defined. What a function's own types lead to counts too.
    pub fn reach(&self) -> Reach {
        shallow(self, &mut |named| named.known_reach().get().copied().unwrap_or_else(|| settle(named)))
    }

    /// Whether a value of this type may hold a function or an iterator, other than inside an `any`.
    pub fn has_code(&self) -> bool {
        let reach = self.reach();
        reach.function || reach.iterator
    }
}

fn shallow(ty: &Type, of_named: &mut dyn FnMut(&Named) -> Reach) -> Reach {
    let mut reach = match ty {
        Type::Named(named) => return of_named(named),
        Type::Any => Reach { any: true, ..Reach::default() },
        Type::Function(_) => Reach { function: true, ..Reach::default() },
        Type::Iterator(_) => Reach { iterator: true, ..Reach::default() },
        Type::List(_) | Type::Set(_) | Type::Dict(_) => Reach { container: true, ..Reach::default() },
        _ => Reach { float: ty.is_float(), ..Reach::default() },
    };
    ty.each_part(&mut |part| reach |= shallow(part, of_named));
    reach
}

/// Finds the reach of every named type that `start` leads to. Each can only grow a few dozen times, so this is linear.
fn settle(start: &Named) -> Reach {
    let (mut types, mut numbers) = (vec![start.clone()], HashMap::from([(start.address(), 0)]));
    let (mut inside, mut holders) = (Vec::new(), vec![Vec::new()]);
    while let Some(holder) = types.get(inside.len()).cloned() {
        let mut of_named = |named: &Named| {
            named.known_reach().get().copied().unwrap_or_else(|| {
                let number = *numbers.entry(named.address()).or_insert_with(|| {
                    types.push(named.clone());
                    holders.push(Vec::new());
                    types.len() - 1
                });
                holders[number].push(inside.len());
                Reach::default()
            })
        };
        let mut reach = Reach { record: holder.kind() == crate::NamedKind::Record, ..Reach::default() };
        for field in holder.definition().variants.iter().flat_map(|variant| &variant.fields) {
            reach |= shallow(&field.ty, &mut of_named);
        }
        inside.push(reach);
    }

    let whole = |inside: Reach| Reach { depth: MAX_FIXED_DEPTH.min(inside.depth + 1), ..inside };
    let mut changed: Vec<usize> = (0..types.len()).collect();
    while let Some(number) = changed.pop() {
        for &holder in &holders[number] {
            let (before, part) = (inside[holder], whole(inside[number]));
            inside[holder] |= part;
            changed.extend((inside[holder] != before).then_some(holder));
        }
    }
    types.iter().zip(&inside).for_each(|(named, &reach)| _ = named.known_reach().set(whole(reach)));
    whole(inside[0])
}

#[cfg(test)]
mod tests {
    use crate::{Declaration, Definition, Field, Named, NamedKind, NamedTypes, Type, Variant};

    /// Type `n` has the fields that `fields` gives for it.
    fn declare(count: usize, fields: impl Fn(usize, &[Type]) -> Vec<Type>) -> (NamedTypes, Vec<Type>) {
        let mut store = NamedTypes::default();
        let declare = |_| store.declare(Declaration::unique(), "T", Vec::new(), NamedKind::Variants);
        let named: Vec<Named> = (0..count).map(declare).collect();
        let types: Vec<_> = named.iter().cloned().map(Type::Named).collect();
        for (number, named) in named.iter().enumerate() {
            let fields = fields(number, &types).into_iter().map(|ty| Field { name: None, ty }).collect();
            named.define(Definition { variants: vec![Variant { name: "V".into(), fields }], ..Definition::default() });
        }
        (store, types)
    }

    #[test]
    fn what_a_circle_of_types_holds_is_known_to_all_that_lead_there() {
        let (_store, types) = declare(4, |number, all| match number {
            0 => vec![all[1].clone()],
            1 => vec![Type::list(all[2].clone())],
            2 => vec![all[1].clone(), all[3].clone()],
            _ => vec![Type::Float],
        });
        let found: Vec<_> = types.iter().map(Type::reach).map(|it| (it.is_cyclic(), it.container, it.float)).collect();
        assert_eq!(found, [(true, true, true), (true, true, true), (true, true, true), (false, false, true)]);
    }

    #[test]
    fn a_long_chain_that_doubles_is_settled_without_recursion() {
        let (_store, types) =
            declare(50_000, |number, all| all.get(number + 1).map_or(vec![], |next| vec![next.clone(); 2]));
        assert!(types[0].reach().is_endless() && !types[49_990].reach().is_cyclic());
    }
}
