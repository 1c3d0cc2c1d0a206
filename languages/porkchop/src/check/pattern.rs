//! Checks the patterns of `match` and `is`, which may not fit.

use foldhash::HashMap;
use porkchop_ir::{Const, Expr, ExprKind, LocalId, Named, Pattern, Span, Type, meter};

use super::error::{Role, TypeError};
use super::hint::Hint;
use super::lookup::{Candidate, Meaning, Mention};
use super::scope::Item;
use super::{Checker, all};
use crate::ast::{self, PatternKind};
use crate::{DefinitionKind, Target};

/// The variables of a pattern. They are declared once all of it is checked, so that none hides a variant or a const.
#[derive(Default)]
pub(super) struct Bindings<'a> {
    variables: Vec<Bound>,
    /// The place of each name among them.
    places: HashMap<&'a str, usize>,
    /// Those that the alternatives at hand have bound so far, and where.
    bound: Vec<(usize, Span)>,
}

struct Bound {
    local: LocalId,
    ty: Option<Type>,
    /// One for each alternative.
    mentions: Vec<Span>,
    is_bound: bool,
}

impl<'a> Checker<'a> {
    /// Declares the variables, in scope from the offset `from`, even if it fails.
    pub(super) fn arm_pattern(
        &mut self,
        pattern: &'a ast::Pattern,
        subject: Option<&Type>,
        from: u32,
    ) -> Option<Pattern> {
        let mut bindings = Bindings::default();
        let checked = self.pattern(pattern, subject, &mut bindings);
        for Bound { local, ty, mentions, .. } in bindings.variables {
            let definition = self.name_local(local, mentions[0], ty, DefinitionKind::Variable, from);
            mentions[1..].iter().for_each(|&mention| self.record_use(mention, definition.map(Target::Definition)));
        }
        checked
    }

    fn pattern(
        &mut self,
        pattern: &'a ast::Pattern,
        subject: Option<&Type>,
        bindings: &mut Bindings<'a>,
    ) -> Option<Pattern> {
        meter::charge(1);
        let span = pattern.span;
        match &pattern.kind {
            PatternKind::Error(parts) => self.parts(parts, None, bindings).and(None),
            PatternKind::Group(inner) => self.pattern(inner, subject, bindings),
            PatternKind::Binding(ast::Binding { name, ty: Some(written) }) => {
                let ty = self.value_type(written);
                let inner = self.binding(*name, ty.as_ref(), bindings);
                match (subject?, ty?) {
                    (subject, ty) if *subject == ty => inner,
                    (Type::Any, ty) => Some(Pattern::Typed(ty, Box::new(inner?))),
                    (subject, ty) => self.fail(span, TypeError::TypedPattern { subject: subject.clone(), written: ty }),
                }
            }
            PatternKind::Binding(ast::Binding { name, .. }) => {
                match self.pattern_name((*name).into(), subject, false) {
                    Some(candidate) => self.constructor(candidate, *name, None, subject, bindings),
                    None => self.binding(*name, subject, bindings),
                }
            }
            PatternKind::Tuple(parts) => {
                let types = match subject {
                    Some(Type::Tuple(types)) if types.len() == parts.len() => Some(&types[..]),
                    Some(found) => self
                        .fail(span, TypeError::PatternShape { parts: parts.len(), found: found.clone(), value: None }),
                    None => None,
                };
                self.parts(parts, types, bindings).map(Pattern::Parts)
            }
            PatternKind::Constructor { path, parts } => match self.path(path, subject) {
                Some(candidate) => {
                    self.constructor(candidate, path[path.len() - 1], parts.as_deref(), subject, bindings)
                }
                None => self.parts(parts.as_deref().unwrap_or_default(), None, bindings).and(None),
            },
            PatternKind::Literal(literal) => {
                let value = self.operand(literal, &Hint::None)?;
                self.fit_pattern(&value.ty, subject?, span).and_then(|()| literal_pattern(&value))
            }
            PatternKind::Range(low, high) => {
                let low = self.range_end(low, subject);
                let high = self.range_end(high, subject.filter(|_| low.is_some()));
                Some(Pattern::Range(low?, high?))
            }
            PatternKind::Or(alternatives) => self.alternatives(alternatives, subject, bindings),
        }
    }

    fn parts(
        &mut self,
        parts: &'a [ast::Pattern],
        types: Option<&[Type]>,
        bindings: &mut Bindings<'a>,
    ) -> Option<Vec<Pattern>> {
        let checked =
            all(parts.iter().enumerate().map(|(at, part)| self.pattern(part, types.map(|it| &it[at]), bindings)));
        checked.filter(|_| types.is_some())
    }

    fn binding(&mut self, span: Span, ty: Option<&Type>, bindings: &mut Bindings<'a>) -> Option<Pattern> {
        let name = self.text(span);
        if matches!(name, "" | "_") {
            return ty.map(|_| Pattern::Ignore);
        }
        let place = *bindings.places.entry(name).or_insert_with(|| {
            let local = self.frame.add_local(Some(name), ty.cloned().unwrap_or(Type::None), span);
            bindings.variables.push(Bound { local, ty: ty.cloned(), mentions: Vec::new(), is_bound: false });
            bindings.variables.len() - 1
        });
        let variable = &mut bindings.variables[place];
        variable.mentions.push(span);
        if std::mem::replace(&mut variable.is_bound, true) {
            return self.fail(span, TypeError::DeclaredTwice { first: variable.mentions[variable.mentions.len() - 2] });
        }
        bindings.bound.push((place, span));
        match (variable.ty.as_ref()?, ty?) {
            (first, ty) if first == ty => Some(Pattern::Bind(variable.local)),
            (first, ty) => self.mismatch(span, first, ty, Role::LikeFirst(variable.mentions[0])),
        }
    }

    fn alternatives(
        &mut self,
        written: &'a [ast::Pattern],
        subject: Option<&Type>,
        bindings: &mut Bindings<'a>,
    ) -> Option<Pattern> {
        let (start, mut first) = (bindings.bound.len(), None::<Vec<(usize, Span)>>);
        let checked = all(written.iter().map(|alternative| {
            let pattern = self.pattern(alternative, subject, bindings);
            let mut own = bindings.bound.split_off(start);
            own.iter().for_each(|&(place, _)| bindings.variables[place].is_bound = false);
            own.sort_unstable();
            let first = first.get_or_insert_with(|| own.clone());
            let only_in = |these: &[(usize, Span)], those: &[(usize, Span)]| {
                these.iter().find(|(place, _)| those.binary_search_by_key(place, |it| it.0).is_err()).map(|it| it.1)
            };
            let lacking =
                only_in(first, &own).zip(Some(alternative.span)).or(only_in(&own, first).zip(Some(written[0].span)));
            match lacking.filter(|_| pattern.is_some()) {
                Some((name, alternative)) => self.fail(name, TypeError::AlternativeLacks { alternative }),
                None => pattern,
            }
        }));
        for (place, span) in first.unwrap_or_default() {
            bindings.variables[place].is_bound = true;
            bindings.bound.push((place, span));
        }
        checked.map(Pattern::Or)
    }

    fn range_end(&mut self, end: &'a ast::Expr, subject: Option<&Type>) -> Option<Const> {
        let value = self.operand(end, &Hint::None)?;
        self.fit_pattern(&value.ty, subject?, end.span)?;
        match value.kind {
            ExprKind::Const(end @ (Const::Int(_) | Const::Char(_) | Const::Byte(_))) => Some(end),
            _ => self.fail(end.span, TypeError::RangePatternEnd),
        }
    }

    fn fit_pattern(&mut self, own: &Type, subject: &Type, span: Span) -> Option<()> {
        if own == subject {
            Some(())
        } else {
            self.fail(span, TypeError::PatternType { own: own.clone(), subject: subject.clone() })
        }
    }

    /// What a name in a pattern stands for, unless it binds. A struct's name counts only before parts.
    pub(super) fn pattern_name(
        &mut self,
        mention: Mention,
        subject: Option<&Type>,
        has_parts: bool,
    ) -> Option<Candidate<'a>> {
        let mut nearest = None;
        for (rank, candidate) in self.candidates(mention).into_iter().enumerate() {
            let may_count = match candidate.meaning {
                Meaning::Item(item) => matches!(item, Item::Maker(..) | Item::Const(_)),
                Meaning::Library(item) => item.kind() != DefinitionKind::Function,
                Meaning::Variable(_) | Meaning::Outside(..) | Meaning::Later(..) => false,
            };
            match may_count.then(|| self.item_of(candidate)).flatten() {
                Some(Item::Const(_)) if rank == 0 && !has_parts => return Some(candidate),
                Some(Item::Maker(id, _)) if has_parts || self.is_enum(id) => {
                    if matches!(subject, Some(Type::Named(named)) if self.types.id_of(named) == Some(id)) {
                        return Some(candidate);
                    }
                    nearest = nearest.or(Some(candidate).filter(|_| rank == 0 || has_parts));
                }
                _ => {}
            }
        }
        nearest
    }

    /// What `Name`, `Enum.Name` or the like stands for before parts.
    pub(super) fn path(&mut self, path: &[Span], subject: Option<&Type>) -> Option<Candidate<'a>> {
        let mut mention = Mention::from(path[0]);
        for &span in &path[1..] {
            let Some(within) = self.namespace(mention) else { return self.fail(mention.span, TypeError::NotAnEnum) };
            mention = Mention { span, within: Some(within) };
        }
        let found = self.pattern_name(mention, subject, true).or_else(|| self.pattern_name(mention, subject, false));
        found.or_else(|| match subject {
            _ if self.nearest(mention).is_some() => self.fail(mention.span, TypeError::NotAPattern),
            Some(Type::Named(named)) if mention.within.is_none() && !self.lacks_an_import() => {
                match self
                    .types
                    .id_of(named)
                    .filter(|&id| self.is_enum(id) && self.variant_of(id, self.text(mention.span)).is_none())
                {
                    Some(id) => self.unknown_variant(id, mention.span),
                    None => self.unknown_name(mention),
                }
            }
            _ => self.unknown_name(mention),
        })
    }

    pub(super) fn constructor(
        &mut self,
        candidate: Candidate<'a>,
        name: Span,
        parts: Option<&'a [ast::Pattern]>,
        subject: Option<&Type>,
        bindings: &mut Bindings<'a>,
    ) -> Option<Pattern> {
        if let (Some(Item::Const(id)), None) = (self.item_of(candidate), parts) {
            self.record_choice(name, candidate);
            let value = self.const_value(id, name)?;
            return self.fit_pattern(&value.ty, subject?, name).and_then(|()| literal_pattern(&value));
        }
        let parts = parts.unwrap_or_default();
        let found = self.constructor_fields(candidate, name, Some(parts.len()), subject);
        let checked = self.parts(parts, found.as_ref().map(|(_, _, types)| &types[..]), bindings)?;
        let (named, variant, _) = found?;
        Some(if named.kind() == porkchop_ir::NamedKind::Record {
            Pattern::Parts(checked)
        } else {
            Pattern::Variant(variant, checked)
        })
    }

    /// The subject's type, the variant's number and the types of its fields, if the pattern has that many parts.
    pub(super) fn constructor_fields(
        &mut self,
        candidate: Candidate<'a>,
        name: Span,
        parts: Option<usize>,
        subject: Option<&Type>,
    ) -> Option<(Named, usize, Vec<Type>)> {
        self.record_choice(name, candidate);
        let Item::Maker(id, variant) = self.item_of(candidate)? else { return self.fail(name, TypeError::NotAPattern) };
        let named = match subject? {
            Type::Named(named) if self.types.id_of(named) == Some(id) => named,
            subject => {
                let own = self.maker_scheme(id, variant, name)?.result.clone()?;
                return self.fail(name, TypeError::PatternType { own, subject: subject.clone() });
            }
        };
        let definition = named.definition();
        let Some(fields) = definition.variants.get(variant).map(|variant| &variant.fields) else {
            return if self.types.is_broken(named) { None } else { self.fail(name, TypeError::DependsOnItself) };
        };
        if let Some(found) = parts.filter(|&parts| parts != fields.len()) {
            return self.fail(name, TypeError::PatternParts { expected: fields.len(), found });
        }
        Some((named.clone(), variant, fields.iter().map(|field| field.ty.clone()).collect()))
    }
}

fn literal_pattern(value: &Expr) -> Option<Pattern> {
    Some(match &value.kind {
        ExprKind::Const(Const::None) => Pattern::Ignore,
        ExprKind::Const(value) => Pattern::Const(*value),
        ExprKind::String(text) => Pattern::String(text.clone()),
        ExprKind::Tuple(parts) => Pattern::Parts(parts.iter().map(literal_pattern).collect::<Option<_>>()?),
        _ => return None,
    })
}
