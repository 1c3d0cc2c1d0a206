//! Source text, and places in it.

/// A range of bytes in a [`Source`]. It lies within one file, which [`Source::file_at`] names.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(start: u32, end: u32) -> Self {
        Self { start, end }
    }

    /// The smallest span that covers both.
    pub fn to(self, other: Self) -> Self {
        Self { start: self.start.min(other.start), end: self.end.max(other.end) }
    }

    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// A line and a column in characters, both counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

/// Characters are counted ahead in blocks of this many bytes, so that a column on a huge line is quick to find.
const BLOCK: usize = 256;

/// The text of a program, whose lines end in LF.
///
/// Its files lie end to end, with a line feed between them, so one offset tells the file as well as the place in it.
#[derive(Clone, Debug)]
pub struct Source {
    /// At least one.
    files: Vec<SourceFile>,
    text: String,
    line_starts: Vec<u32>,
    chars_before_block: Vec<u32>,
}

#[derive(Clone, Debug)]
pub struct SourceFile {
    name: String,
    span: Span,
    lines_before: u32,
    /// The path that the loader was given, and where the file was first asked for. The first file has neither.
    import: Option<(String, Span)>,
}

impl SourceFile {
    /// What errors call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// All of its text.
    pub fn span(&self) -> Span {
        self.span
    }

    /// How many lines the files before it have. Added to a line of its own, that gives one that no other file has.
    pub fn lines_before(&self) -> u32 {
        self.lines_before
    }

    /// Where an earlier file asked for it.
    pub fn mention(&self) -> Option<Span> {
        self.import.as_ref().map(|(_, mention)| *mention)
    }

    pub(crate) fn path(&self) -> &str {
        self.import.as_ref().map_or("", |(path, _)| path)
    }
}

impl Source {
    /// A program of one file, so far. CR LF and CR become LF.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        let mut text = text.into();
        if text.contains('\r') {
            text = text.replace("\r\n", "\n").replace('\r', "\n");
        }
        let file =
            SourceFile { name: name.into(), span: Span::new(0, text.len() as u32), lines_before: 0, import: None };
        let mut source = Self { files: vec![file], text, line_starts: vec![0], chars_before_block: vec![0] };
        source.index_from(0);
        source
    }

    /// Gives the span of the new file's text.
    pub(crate) fn append(&mut self, file: &Self, path: String, mention: Span) -> Span {
        let (old_end, lines_before) = (self.text.len(), self.line_starts.len() as u32);
        self.text.extend(["\n", file.text()]);
        self.index_from(old_end);
        let span = Span::new(old_end as u32 + 1, self.text.len() as u32);
        self.files.push(SourceFile { name: file.name().to_owned(), span, lines_before, import: Some((path, mention)) });
        span
    }

    fn index_from(&mut self, start: usize) {
        self.line_starts.extend(self.text[start..].match_indices('\n').map(|(at, _)| (start + at) as u32 + 1));
        let first_block = start / BLOCK;
        self.chars_before_block.truncate(first_block + 1);
        let mut total = self.chars_before_block[first_block];
        for block in self.text.as_bytes()[first_block * BLOCK..].chunks(BLOCK) {
            total += count_chars(block);
            self.chars_before_block.push(total);
        }
    }

    /// The first file's name.
    pub fn name(&self) -> &str {
        &self.files[0].name
    }

    /// The text of all the files, which spans index.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// In the order in which they were read.
    pub fn files(&self) -> &[SourceFile] {
        &self.files
    }

    pub fn file_at(&self, offset: u32) -> &SourceFile {
        &self.files[self.files.partition_point(|file| file.span.start <= offset) - 1]
    }

    /// The place of an offset in its own file.
    pub fn position(&self, offset: u32) -> Position {
        let offset = offset.min(self.text.len() as u32);
        let line = self.line_starts.partition_point(|&start| start <= offset);
        let column = self.chars_before(offset) - self.chars_before(self.line_starts[line - 1]);
        Position { line: line as u32 - self.file_at(offset).lines_before, column: column + 1 }
    }

    /// The offset of a place in the first file, or of the nearest one that there is.
    pub fn offset(&self, Position { line, column }: Position) -> u32 {
        let start = self.line_starts[(line as usize).clamp(1, self.line_starts.len()) - 1];
        let line = &self.text[self.line_around(start)];
        start + line.char_indices().nth((column as usize).saturating_sub(1)).map_or(line.len(), |(at, _)| at) as u32
    }

    /// The line that holds an offset, without its line feed.
    pub fn line_around(&self, offset: u32) -> std::ops::Range<usize> {
        let next = self.line_starts.partition_point(|&start| start <= offset);
        let end = self.line_starts.get(next).map_or(self.text.len(), |&start| start as usize - 1);
        self.line_starts[next - 1] as usize..end
    }

    fn chars_before(&self, offset: u32) -> u32 {
        let block = offset as usize / BLOCK;
        self.chars_before_block[block] + count_chars(&self.text.as_bytes()[block * BLOCK..offset as usize])
    }
}

fn count_chars(bytes: &[u8]) -> u32 {
    bytes.iter().filter(|&&byte| byte & 0xC0 != 0x80).count() as u32
}
