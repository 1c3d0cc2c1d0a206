//! The text of the modules, for standalone output to carry.

use crate::FOLDERS;

/// One module, and the names that generated code takes from it.
pub struct Module {
    pub name: &'static str,
    pub exports: &'static [&'static str],
    pub(crate) file: &'static str,
}

impl Module {
    /// Whether generated code finds this name here.
    pub fn provides(&self, name: &str) -> bool {
        let is_defined = || ['(', '<'].iter().any(|next| self.file.contains(&format!("pub fn {name}{next}")));
        self.exports.contains(&name) || self.exports.contains(&"*") && is_defined()
    }

    /// As it reads where all modules are siblings, which name each other as `super::module`.
    pub fn text(&self) -> String {
        FOLDERS.iter().fold(self.file.to_owned(), |text, folder| text.replace(&format!("crate::{folder}::"), "super::"))
    }
}
