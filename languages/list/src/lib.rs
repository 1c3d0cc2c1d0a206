//! The one list of languages, how a file's language is chosen, and the loader for programs on disk.
//!
//! ```
//! use porkchop_languages::LANGUAGES;
//!
//! assert_eq!(LANGUAGES.of_file("sum.pine".as_ref(), b"").title(), "Pine Script");
//! ```

#[cfg(feature = "evaluator")]
mod evaluator;
mod files;

use std::path::Path;

use porkchop_ir::Language;
use porkchop_nablo::{Inference, Nablo};
use porkchop_phiscript::PhiScript;
use porkchop_virtualmath::VirtualMath;

#[cfg(feature = "evaluator")]
use crate::evaluator::on_virtual_machine as evaluator;
pub use crate::files::{Files, Request, path_name};

pub static LANGUAGES: Languages = Languages(&[
    &porkchop_syntax::Porkchop,
    &porkchop_pine::Pine,
    &NABLO,
    &PhiScript { inference: Inference::On },
    &VirtualMath { inference: Inference::On },
]);

const NABLO: Nablo = Nablo { evaluator, inference: Inference::On };

/// Without the virtual machine, each call of a macro is an error that says what is missing.
#[cfg(not(feature = "evaluator"))]
fn evaluator(_: &porkchop_ir::Program, _: &porkchop_ir::Source) -> Evaluate {
    Box::new(|_, _| {
        let message = "this macro cannot be expanded without the virtual machine".to_owned();
        let help = Some("switch on the `eval` feature of `porkchop-lang`".to_owned());
        let result = Err(porkchop_nablo::Stop::Error { message, help, position: None });
        porkchop_nablo::Evaluation { printed: Vec::new(), result }
    })
}

type Evaluate = Box<dyn Fn(&[String], porkchop_nablo::Allowance) -> porkchop_nablo::Evaluation>;

/// The same language, compiled as if nothing were known of its types. That changes no result, and is a test of inference.
pub fn without_inference(language: &'static dyn Language) -> &'static dyn Language {
    static DYNAMIC: Languages = Languages(&[
        &Nablo { inference: Inference::Off, ..NABLO },
        &PhiScript { inference: Inference::Off },
        &VirtualMath { inference: Inference::Off },
    ]);
    DYNAMIC.named(language.name()).unwrap_or(language)
}

/// At least one. The first is that of a file which names no other.
#[derive(Clone, Copy)]
pub struct Languages(pub &'static [&'static dyn Language]);

impl Languages {
    pub fn named(self, name: &str) -> Option<&'static dyn Language> {
        self.0.iter().copied().find(|language| language.name() == name)
    }

    pub fn of_file(self, path: &Path, bytes: &[u8]) -> &'static dyn Language {
        self.claiming(path, bytes).unwrap_or(self.0[0])
    }

    /// The language that a file's extension names, or else a `--lang` in its `#!` line.
    pub fn claiming(self, path: &Path, bytes: &[u8]) -> Option<&'static dyn Language> {
        let extension = path.extension().unwrap_or_default();
        let is_its =
            |language: &&dyn Language| language.extensions().iter().any(|it| extension.eq_ignore_ascii_case(it));
        self.0.iter().copied().find(is_its).or_else(|| self.named(language_in_shebang(bytes)?))
    }
}

fn language_in_shebang(bytes: &[u8]) -> Option<&str> {
    let line = bytes.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(bytes).strip_prefix(b"#!")?;
    let line = line.split(|byte| matches!(byte, b'\n' | b'\r')).next()?;
    let words = line.split(|byte| b" \t='\"".contains(byte)).filter(|word| !word.is_empty());
    str::from_utf8(words.skip_while(|word| word != b"--lang").nth(1)?).ok()
}

#[cfg(test)]
mod tests {
    use porkchop_ir::{Environment, NoFiles, Source, Type};

    use super::LANGUAGES;

    #[test]
    fn the_extension_counts_first_and_then_the_first_line() {
        for (path, text, expected) in [
            ("a.PINE", "", "pine"),
            ("a.pc", "#!/usr/bin/env -S pork run --lang pine", "porkchop"),
            ("a", "#!/usr/bin/env -S pork run --lang pine\r\n", "pine"),
            ("a.txt", "#! pork run --lang=pine --vm", "pine"),
            ("a", "#! pork run\n--lang pine", "porkchop"),
            ("a", "# --lang pine", "porkchop"),
        ] {
            assert_eq!(LANGUAGES.of_file(path.as_ref(), text.as_bytes()).name(), expected, "{path}: {text}");
        }
    }

    #[test]
    fn every_language_passes_over_a_first_line_that_starts_it() {
        for language in LANGUAGES.0 {
            let messages = |text: &str| {
                let errors = language.compile("a", text.as_bytes(), &mut NoFiles).result.err().unwrap_or_default();
                errors.into_iter().map(|error| error.message).collect::<Vec<_>>()
            };
            assert_eq!(messages("#!/usr/bin/env -S pork run 'é\"\n"), messages("\n"), "{}", language.name());
        }
    }

    #[test]
    fn a_language_that_knows_no_host_is_a_whole_program() {
        let (pine, mut source) = (LANGUAGES.named("pine").unwrap(), Source::new("a", "fn main() -> void {}"));
        assert!(pine.compile_in(&mut source, &Environment::default(), &mut NoFiles).is_ok());
        let environment = Environment { variables: vec![("n".into(), Type::Int)], ..Environment::default() };
        let errors = pine.compile_in(&mut source, &environment, &mut NoFiles).unwrap_err();
        assert!(errors[0].message.starts_with("Pine Script cannot share"));
    }
}
