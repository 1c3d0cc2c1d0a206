//! The fields of a host's objects, which are read and stored by calls.
//!
//! A getter gives a copy. So a store to a field, or into what is in one, works on a variable that the setter is then given.

use porkchop_ir::{Callee, Expr, ExprKind, FunctionId, Member, Place, Span, Type, build};

use super::error::{Role, TypeError};
use super::host::Getter;
use super::{Checker, after, convert};

/// What goes around a store.
#[derive(Default)]
struct Detour {
    fetches: Vec<Expr>,
    /// The outermost field's first.
    stores: Vec<Expr>,
}

impl Checker<'_> {
    /// Reads the field of this name, if the value is an object that has one.
    pub(super) fn property(&mut self, object: Expr, name: Span) -> Result<Expr, Expr> {
        let Type::Named(named) = &object.ty else { return Err(object) };
        let (owner, field) = (named.name(), self.text(name));
        let getter = self.host.member(Member::Getter, owner, field).filter(|_| named.is_host_object());
        let (Some(getter), Some(id)) = (getter, self.types.id_of(named)) else { return Err(object) };
        let setter = self.host.member(Member::Setter, owner, field);
        let is_copy = self.host.is_copy(owner, field);
        self.host.getters.insert(getter, Getter { name: field, setter, is_copy });
        self.field_number(id, name);
        Ok(self.call_external(getter, vec![object], name))
    }

    /// Whether an expression reads such a field.
    pub(super) fn is_property(&self, expr: &Expr) -> bool {
        self.getter_of(expr).is_some()
    }

    fn getter_of(&self, expr: &Expr) -> Option<FunctionId> {
        let ExprKind::Call { callee, .. } = &expr.kind else { return None };
        let ExprKind::Function(Callee::Defined(id)) = callee.kind else { return None };
        self.host.getters.contains_key(&id).then_some(id)
    }

    /// Finishes a store. Until then, a referent in its place stands for the field that it reads.
    pub(super) fn through_setters(&mut self, mut store: Expr) -> Option<Expr> {
        if self.host.getters.is_empty() {
            return Some(store);
        }
        let (mut detour, span) = (Detour::default(), store.span);
        match &mut store.kind {
            ExprKind::Assign { value, place: Place::Referent(field) } => {
                let mut lines = Vec::new();
                let value = self.saved(build::take(value), Some("value"), &mut lines);
                self.set_later(field, &value, &mut detour)?;
                lines.extend(detour.fetches.into_iter().chain(detour.stores.into_iter().rev()));
                return Some(after(lines, value));
            }
            ExprKind::Assign { value, place: Place::Tuple(parts) } => {
                if !parts.iter().any(|part| self.has_property(part)) {
                    return Some(store);
                }
                // Each part has to see what the setters before it have done.
                let mut lines = Vec::new();
                let whole = self.saved(build::take(value), Some("value"), &mut lines);
                for (index, part) in std::mem::take(parts).into_iter().enumerate() {
                    let field =
                        Expr::new(ExprKind::Field(Box::new(whole.clone()), index), whole.ty.field(index)?, span);
                    lines.push(self.through_setters(build::assign(part, field))?);
                }
                return Some(after(lines, convert(whole, &store.ty)));
            }
            ExprKind::Assign { value, place } => {
                self.divert_place(place, &mut detour)?;
                if !detour.stores.is_empty() {
                    let mut lines = Vec::new();
                    **value = self.saved(build::take(value), Some("value"), &mut lines);
                    detour.fetches.splice(..0, lines);
                }
            }
            ExprKind::Update { place, .. } | ExprKind::Step { place, .. } => self.divert_place(place, &mut detour)?,
            ExprKind::Insert { container, .. } | ExprKind::Remove { container, .. } => {
                self.divert(container, &mut detour)?;
            }
            _ => {}
        }
        if detour.stores.is_empty() {
            return Some(store);
        }
        let mut lines = detour.fetches;
        let result = self.saved(store, None, &mut lines);
        lines.extend(detour.stores.into_iter().rev());
        Some(Expr { span, ..after(lines, result) })
    }

    fn has_property(&self, place: &Place) -> bool {
        match place {
            Place::Tuple(parts) => parts.iter().any(|part| self.has_property(part)),
            Place::Referent(holder)
            | Place::Element { container: holder, .. }
            | Place::Field { record: holder, .. } => holder.contains(&|part| self.is_property(part)),
            _ => false,
        }
    }

    fn divert_place(&mut self, place: &mut Place, detour: &mut Detour) -> Option<()> {
        match place {
            Place::Referent(field) => {
                let ExprKind::Local(copy) = self.copy_of(field, detour)?.kind else { return None };
                *place = Place::Local(copy);
                Some(())
            }
            Place::Element { container: holder, .. } | Place::Field { record: holder, .. } => {
                self.divert(holder, detour)
            }
            _ => Some(()),
        }
    }

    /// For what is stored into.
    fn divert(&mut self, holder: &mut Expr, detour: &mut Detour) -> Option<()> {
        let is_object = matches!(&holder.ty, Type::Named(named) if named.is_host_object());
        match (self.getter_of(holder), &mut holder.kind) {
            (Some(getter), _)
                if is_object && matches!(self.host.getters[&getter], Getter { setter: None, is_copy: false, .. }) => {}
            (Some(_), _) => *holder = self.copy_of(holder, detour)?,
            (None, ExprKind::Field(inner, _) | ExprKind::Index { container: inner, .. }) => {
                self.divert(inner, detour)?
            }
            _ => {}
        }
        Some(())
    }

    /// Gives a read of a variable that starts with the field's value, and ends up in the field.
    fn copy_of(&mut self, field: &mut Expr, detour: &mut Detour) -> Option<Expr> {
        let local = self.frame.add_local(None, field.ty.clone(), field.span);
        let copy = build::read(&self.frame.locals, local, field.span);
        self.set_later(field, &copy, detour)?;
        detour.fetches.push(build::declare(local, build::take(field)));
        Some(copy)
    }

    /// Puts the field's object in a variable, and has the field set to the value at the end.
    fn set_later(&mut self, field: &mut Expr, value: &Expr, detour: &mut Detour) -> Option<()> {
        let (Getter { name, setter, .. }, span) = (self.host.getters[&self.getter_of(field)?], field.span);
        let ExprKind::Call { arguments, .. } = &mut field.kind else { return None };
        let object = arguments.first_mut()?;
        let Some(setter) = setter else {
            return self.fail(span, TypeError::NoSetter { owner: object.ty.clone(), name: name.to_owned() });
        };
        self.divert(object, detour)?;
        *object = self.saved(build::take(object), Some("object"), &mut detour.fetches);
        let taken = self.slots[setter.index()].function.as_ref()?.parameters().get(1)?.ty.clone();
        let value = self.coerce(value.clone(), &taken, span, Role::Target(span))?;
        detour.stores.push(self.call_external(setter, vec![object.clone(), value], span));
        Some(())
    }

    fn call_external(&self, id: FunctionId, arguments: Vec<Expr>, span: Span) -> Expr {
        let function = self.slots[id.index()].function.as_ref().expect("a host's function is finished");
        build::call(Callee::Defined(id), function.signature(), arguments, span)
    }
}
