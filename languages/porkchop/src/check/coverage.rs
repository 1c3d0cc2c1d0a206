//! Finds a value that no arm of a `match` fits.
//!
//! It splits the arms by what their first column may hold, and goes on with the other columns for each case. That can
//! take exponential time, so it counts the patterns that it copies, and gives up past a limit.

use porkchop_ir::{Const, NamedKind, Pattern, Type, meter};

/// How many patterns may be copied for one `match`. It also bounds the recursion, to the root of twice this.
pub(super) const MAX_STEPS: usize = 1 << 22;

pub(super) struct TooComplex;

/// A pattern for values that are not covered, as it would be written.
pub(super) fn missing(patterns: &[&Pattern], subject: &Type) -> Result<Option<String>, TooComplex> {
    let rows = patterns.iter().map(|&pattern| vec![pattern]).collect();
    Ok(Search { steps: 0 }.missing(rows, vec![subject.clone()])?.and_then(|mut columns| columns.pop()))
}

/// The first column is the last item, here and in lists of types and of findings.
type Row<'a> = Vec<&'a Pattern>;

/// One way to build a value of a type, from fields.
struct Case {
    name: String,
    fields: Vec<Type>,
}

struct Search {
    steps: usize,
}

impl Search {
    fn missing(&mut self, rows: Vec<Row<'_>>, mut types: Vec<Type>) -> Result<Option<Vec<String>>, TooComplex> {
        self.spend((rows.len() + 1) * (types.len() + 1))?;
        if rows.is_empty() {
            return Ok(Some(vec!["_".to_owned(); types.len()]));
        }
        if rows.iter().any(|row| row.iter().all(|pattern| is_wild(pattern))) {
            return Ok(None);
        }
        let Some(ty) = types.pop() else { return Ok(None) };
        let cases = cases_of(&ty);
        self.spend(cases.len())?;
        let (mut by_case, mut wild) = (vec![Vec::new(); cases.len()], Vec::new());
        let mut rows = rows;
        while let Some(mut row) = rows.pop() {
            let (case, parts) = match row.pop() {
                Some(Pattern::Or(alternatives)) => {
                    self.spend(alternatives.len() * (row.len() + 1))?;
                    rows.extend(alternatives.iter().map(|alternative| [&row[..], &[alternative]].concat()));
                    continue;
                }
                Some(Pattern::Ignore | Pattern::Bind(_)) => {
                    wild.push(row);
                    continue;
                }
                Some(Pattern::Const(Const::Bool(value))) => (usize::from(!value), &[][..]),
                Some(Pattern::Parts(parts)) => (0, &parts[..]),
                Some(Pattern::Variant(number, parts)) => (*number, &parts[..]),
                // No number of other literals covers a type.
                _ => continue,
            };
            row.extend(parts.iter().rev());
            by_case[case].push(row);
        }

        // A case that no arm names is covered only by those that take anything, and if they do, so is every other.
        let unnamed = by_case.iter().position(Vec::is_empty);
        if unnamed.is_some() || cases.is_empty() {
            let is_mentioned = by_case.iter().any(|rows| !rows.is_empty());
            let case = unnamed.filter(|_| is_mentioned).map(|case| &cases[case]);
            let first = case.map_or("_".to_owned(), |case| case.spelt(vec!["_".to_owned(); case.fields.len()]));
            return Ok(self.missing(wild, types)?.map(|rest| [rest, vec![first]].concat()));
        }
        for (case, mut rows) in cases.iter().zip(by_case) {
            self.spend(wild.len() * case.fields.len())?;
            let anything = vec![&Pattern::Ignore; case.fields.len()];
            rows.extend(wild.iter().map(|row| [&row[..], &anything].concat()));
            let columns = types.iter().chain(case.fields.iter().rev()).cloned().collect();
            if let Some(mut found) = self.missing(rows, columns)? {
                let fields = found.drain(types.len()..).rev().collect();
                found.push(case.spelt(fields));
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    fn spend(&mut self, steps: usize) -> Result<(), TooComplex> {
        meter::charge(steps);
        self.steps += steps;
        if self.steps > MAX_STEPS { Err(TooComplex) } else { Ok(()) }
    }
}

impl Case {
    fn spelt(&self, fields: Vec<String>) -> String {
        if fields.is_empty() { self.name.clone() } else { format!("{}({})", self.name, fields.join(", ")) }
    }
}

fn is_wild(pattern: &Pattern) -> bool {
    matches!(pattern, Pattern::Ignore | Pattern::Bind(_))
}

/// There are none for a type whose values cannot be listed.
fn cases_of(ty: &Type) -> Vec<Case> {
    match ty {
        Type::Bool => ["true", "false"].map(|name| Case { name: name.to_owned(), fields: Vec::new() }).into(),
        Type::Tuple(parts) => vec![Case { name: String::new(), fields: parts.to_vec() }],
        Type::Named(named) => {
            let definition = named.definition();
            let cases = definition.variants.iter().map(|variant| {
                let is_bare_record = named.kind() == NamedKind::Record && variant.fields.is_empty();
                let name = format!("{}{}", variant.name, if is_bare_record { "()" } else { "" });
                Case { name, fields: variant.fields.iter().map(|field| field.ty.clone()).collect() }
            });
            cases.collect()
        }
        _ => Vec::new(),
    }
}
