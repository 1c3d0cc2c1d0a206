//! The files that a program may import: those that are open, as the editor has them, and the rest from disk.

use std::collections::HashMap;
use std::path::{Component, Path, PathBuf};
use std::{fs, io};

use porkchop_ir::{Loaded, Loader};
use porkchop_languages::{Files, path_name};
use porkchop_syntax::{HOST_FILE, LibraryItem};

use super::file::File;
use super::uri;

/// How many entries of folders are looked at for files that import another.
const MAX_ENTRIES_SEARCHED: usize = 20_000;

pub(super) struct Workspace {
    /// By the URI that each was opened with.
    pub(super) files: HashMap<String, File>,
    /// The folders that the editor has open.
    pub(super) roots: Vec<PathBuf>,
    pub(super) library_folder: fn() -> Option<PathBuf>,
}

/// A file that a program asked for, whether or not it could be read.
pub(super) struct Wanted {
    pub(super) name: String,
    pub(super) path: PathBuf,
}

pub(super) struct Reader<'a> {
    workspace: &'a Workspace,
    /// A text that is no file can import none.
    first_file: Option<&'a Path>,
    pub(super) wanted: Vec<Wanted>,
}

impl Workspace {
    pub(super) fn find(&self, uri: &str) -> Option<&File> {
        let is_meant = |file: &&File| uri::normalised(&file.identity.uri) == uri::normalised(uri);
        self.files.get(uri).or_else(|| self.files.values().find(is_meant))
    }

    /// As the file was opened, if it was.
    pub(super) fn uri_of(&self, path: &Path) -> String {
        let uri = uri::of_path(path);
        self.find(&uri).map_or(uri, |file| file.identity.uri.clone())
    }

    pub(super) fn reader<'a>(&'a self, first_file: Option<&'a Path>) -> Reader<'a> {
        Reader { workspace: self, first_file, wanted: Vec::new() }
    }

    /// The URIs and texts of the Porkchop files that may import something: the open ones, and those in the editor's folder
    /// that holds `near`, or else beside that. Gives nothing if there are too many entries to search.
    pub(super) fn importers(&self, near: &Path) -> Option<Vec<(String, String)>> {
        let open = self.files.values().map(|file| (file.identity.uri.clone(), file.source.text().to_owned()));
        let mut found: Vec<_> = open.collect();
        let root = self.roots.iter().map(PathBuf::as_path).find(|root| near.starts_with(root));
        let (mut folders, mut searched) = (Vec::from_iter(root.or(near.parent()).map(Path::to_owned)), 0);
        while let Some(folder) = folders.pop() {
            for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
                let (path, Ok(kind)) = (entry.path(), entry.file_type()) else { continue };
                searched += 1;
                if entry.file_name().as_encoded_bytes().starts_with(b".") {
                    continue;
                } else if kind.is_dir()
                    && root.is_some()
                    && !path.join("CACHEDIR.TAG").exists()
                    && !path.ends_with("node_modules")
                {
                    folders.push(path);
                } else if kind.is_file()
                    && path.extension().is_some_and(|it| it == "pc")
                    && self.find(&uri::of_path(&path)).is_none()
                {
                    let source = fs::read(&path).ok().and_then(|bytes| porkchop_ir::Source::decode("", bytes).ok());
                    found.extend(source.map(|source| (uri::of_path(&path), source.text().to_owned())));
                }
            }
            if searched > MAX_ENTRIES_SEARCHED {
                return None;
            }
        }
        found.retain(|(_, text)| text.contains("import"));
        found.sort();
        Some(found)
    }

    /// The way from a script's folder to the nearest declarations of a host, there or above.
    pub(super) fn host_file(&self, script: &Path) -> Option<String> {
        let is_there = |path: PathBuf| path.is_file() || self.find(&uri::of_path(&path)).is_some();
        let levels = script.ancestors().skip(1).position(|folder| is_there(folder.join(HOST_FILE)))?;
        Some("../".repeat(levels) + HOST_FILE)
    }

    /// Writes the library's file out, unless it is there.
    pub(super) fn library_file(&self, item: LibraryItem) -> Option<PathBuf> {
        let folder = (self.library_folder)()?;
        let path = folder.join(item.file_name());
        if !fs::read(&path).is_ok_and(|bytes| bytes == item.file_text().as_bytes()) {
            let draft = folder.join(format!(".{}", std::process::id()));
            fs::create_dir_all(&folder).and_then(|()| fs::write(&draft, item.file_text())).ok()?;
            fs::rename(draft, &path).ok()?;
        }
        Some(path)
    }
}

impl Loader for Reader<'_> {
    fn load(&mut self, path: &str) -> io::Result<Loaded> {
        let Some(first_file) = self.first_file else { return porkchop_ir::NoFiles.load(path) };
        let location = without_dots(&first_file.with_file_name("").join(path));
        let (name, open) = (path_name(&location), self.workspace.find(&uri::of_path(&location)));
        self.wanted.push(Wanted { name: name.clone(), path: location });
        let bytes = match open {
            Some(file) => file.source.text().into(),
            None => Files::beside(first_file).load(path)?.bytes,
        };
        Ok(Loaded { name, bytes })
    }
}

fn without_dots(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for part in path.components() {
        if part != Component::ParentDir || !plain.pop() {
            plain.push(part);
        }
    }
    plain
}
