//! The subcommands for editors and readers.

use std::path::PathBuf;

use clap::Args;
use porkchop_ir::with_compiler_stack;

use crate::failure::Outcome;
use crate::files::Destination;
use crate::script::{LanguageChoice, Script};
use crate::terminal;

#[derive(Args)]
#[command(args_override_self = true)]
pub(crate) struct Highlight {
    /// The program; `-` reads stdin
    file: PathBuf,
    /// Write a terminal's colours (the default), even under NO_COLOR
    #[arg(long, overrides_with = "html")]
    console: bool,
    /// Write HTML: `headless` for just the code, or any other word for a whole page
    #[arg(long, value_name = "TYPE", num_args = 0..=1, default_missing_value = "page", overrides_with = "console")]
    html: Option<String>,
    /// A file, `<stdout>`, `-` or `<null>` [default: stdout, or for HTML the program's name with `.html`]
    #[arg(short, long, value_name = "OUT")]
    output: Option<Destination>,
}

impl Highlight {
    pub(crate) fn run(self) -> Outcome<()> {
        let source = Script::read_porkchop(&self.file, LanguageChoice::default(), "highlight")?.source()?;
        let text = with_compiler_stack(|| match self.html.as_deref() {
            Some("headless") => porkchop_ide::highlight_html(&source),
            Some(_) => porkchop_ide::highlight_page(&source),
            None if terminal::is_colour_refused() && !self.console => source.text().to_owned(),
            None => porkchop_ide::highlight_ansi(&source),
        });
        let usual = if self.html.is_some() { Destination::beside(&self.file, "html") } else { Destination::stdout() };
        self.output.unwrap_or(usual).write(text.as_bytes(), &self.file)
    }
}
