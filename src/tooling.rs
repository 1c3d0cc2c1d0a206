//! The subcommands for editors and readers.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Args;
use porkchop_ide::Ending;
use porkchop_ir::with_compiler_stack;

use crate::failure::{Failure, Outcome};
use crate::files::{self, Destination, FileKind};
use crate::runner::Cache;
use crate::script::{LanguageChoice, Script, reject};
use crate::{platform, streams, terminal};

#[derive(Args)]
pub(crate) struct Format {
    /// Write nothing: list the files that would change, and exit with 1 if there are any
    #[arg(long)]
    check: bool,
    /// Files, or folders to search for `.pc` files; `-` formats stdin to stdout
    #[arg(value_name = "PATH", default_value = ".")]
    paths: Vec<PathBuf>,
}

#[derive(Args)]
#[command(override_usage = "pork highlight <FILE> [OPTIONS]", args_override_self = true)]
pub(crate) struct Highlight {
    /// The program; `-` reads stdin
    file: Option<PathBuf>,
    /// Write a terminal's colours (the default), even under NO_COLOR
    #[arg(long, overrides_with = "html")]
    console: bool,
    /// Write HTML: `headless` for just the code, or any other word for a whole page
    #[arg(long, value_name = "TYPE", overrides_with = "console")]
    html: Option<Option<OsString>>,
    /// A file, `<stdout>`, `-` or `<null>` [default: stdout, or for HTML the program's name with `.html`]
    #[arg(short, long, value_name = "OUT")]
    output: Option<Destination>,
    #[command(flatten)]
    language: LanguageChoice,
}

impl Format {
    /// Takes every file, whatever becomes of the others. The status is the highest of theirs.
    pub(crate) fn run(self) -> ExitCode {
        with_compiler_stack(|| self.paths.iter().map(|path| self.visit(path)).max().unwrap_or(0)).into()
    }

    fn visit(&self, path: &Path) -> u8 {
        let is_folder = path.is_dir() && !files::is_standard_stream(path);
        let status = if is_folder {
            files::programs_and_folders_in(path)
                .map(|entries| entries.iter().map(|entry| self.visit(entry)).max().unwrap_or(0))
        } else {
            self.format(path)
        };
        status.unwrap_or_else(|failure| failure.report())
    }

    fn format(&self, path: &Path) -> Outcome<u8> {
        let script = Script::read_porkchop(path, LanguageChoice::default(), "fmt")?;
        let source = script.source()?;
        let formatted = porkchop_ide::format(&source).map_err(|errors| reject(&errors, &source))?;
        let changes = formatted.as_bytes() != script.bytes;
        if self.check && changes {
            // Other commands read this list, so a name is written as it is.
            let name = if files::is_standard_stream(path) { script.name().into() } else { path.as_os_str().to_owned() };
            return files::print(&[name.as_encoded_bytes(), b"\n"].concat()).map(|()| 1);
        }
        if !self.check && (changes || files::is_standard_stream(path)) {
            files::write(path, formatted.as_bytes(), FileKind::Data)?;
        }
        Ok(0)
    }
}

pub(crate) fn serve() -> Outcome {
    // Each change frees one analysis and builds another, which is quicker in memory that was kept.
    platform::expect_heap_growth(64 << 20);
    let ending = with_compiler_stack(|| {
        porkchop_ide::serve_with_library(streams::stdin(), streams::stdout(), Cache::library_folder)
    });
    Ok(if ending.map_err(Failure::Console)? == Ending::Orderly { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

impl Highlight {
    pub(crate) fn run(mut self) -> Outcome<()> {
        // In `--html prog.pc`, the word after the flag is the file.
        let file = self.file.take().or_else(|| self.html.as_mut()?.take().map(PathBuf::from));
        let file = file.ok_or(Failure::Usage("name the FILE to highlight"))?;
        let script = Script::read(&file, self.language)?;
        let (language, source) = (script.language, script.source()?);
        let text = with_compiler_stack(|| match &self.html {
            Some(Some(kind)) if kind == "headless" => porkchop_ide::highlight_html(language, &source),
            Some(_) => porkchop_ide::highlight_page(language, &source),
            None if terminal::is_colour_refused() && !self.console => source.text().to_owned(),
            None => porkchop_ide::highlight_ansi(language, &source),
        });
        let usual = if self.html.is_some() { Destination::beside(&file, "html") } else { Destination::stdout() };
        self.output.unwrap_or(usual).write(text.as_bytes(), &file)
    }
}
