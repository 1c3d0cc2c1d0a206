//! Keeps built programs and runtimes by the hash of what they were built from.
//!
//! Invariants: an entry is a folder that is built in private and appears by one rename. It is checked against its
//! checksum before each use, so a damaged one is only ever a miss. A folder that others can write to is never used.

use std::cmp::Reverse;
use std::fmt::Write;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};
use std::{env, io};

use etcetera::BaseStrategy;
use porkchop_languages::path_name;

use super::toolchain::absolute;
use crate::failure::{Failure, Outcome};
use crate::{files, platform};

/// The one folder that we make inside the chosen one. Its name changes with the layout.
const LAYOUT: &str = "v1";

/// The folder where an editor opens the standard library.
const LIBRARY: &str = "library";
/// The file in each entry that holds the hash of the others. Its time is the entry's last use.
const CHECKSUM: &str = "checksum";

/// Has a file for each program of several files, with the paths that it read.
const INPUTS: &str = "inputs";

const FOLDERS: [&str; 5] = [Shelf::Programs.name(), Shelf::Runtimes.name(), INPUTS, "drafts", "locks"];

/// The oldest of more lists go. To do without one costs a run of the front end, and no build.
const MAX_LISTS_OF_INPUTS: usize = 1000;

const DEFAULT_LIMIT_MIB: u64 = 256;

/// A toolchain takes up to three entries.
const MAX_RUNTIME_ENTRIES: usize = 12;

/// An entry's time is renewed no more often, which spares most runs a write.
const USE_RESOLUTION: Duration = Duration::from_secs(60);

/// A draft this old was left by a build that was killed.
const MAX_DRAFT_AGE: Duration = Duration::from_secs(60 * 60);

#[derive(Clone)]
pub(crate) struct Cache {
    root: PathBuf,
}

#[derive(Clone, Copy)]
pub(super) enum Shelf {
    Programs,
    Runtimes,
}

#[derive(Clone)]
pub(super) struct Key(String);

pub(super) struct Entry {
    pub(super) folder: PathBuf,
    pub(super) checksum: String,
}

/// Where an entry is built.
pub(super) struct Draft {
    /// Is deleted afterwards.
    pub(super) scratch: PathBuf,
    /// Becomes the entry.
    pub(super) output: PathBuf,
}

struct Listing {
    folder: PathBuf,
    bytes: u64,
    used: SystemTime,
}

impl Key {
    pub(super) fn of<'a>(parts: impl IntoIterator<Item = &'a [u8]>) -> Self {
        let mut hasher = blake3::Hasher::new();
        for part in parts {
            hasher.update(&(part.len() as u64).to_le_bytes()).update(part);
        }
        Self(hasher.finalize().to_hex()[..32].to_owned())
    }

    pub(super) fn as_bytes(&self) -> &[u8] {
        self.0.as_bytes()
    }
}

impl Shelf {
    const fn name(self) -> &'static str {
        match self {
            Self::Programs => "programs",
            Self::Runtimes => "runtimes",
        }
    }
}

impl Cache {
    /// The chosen or usual place, then a place in the temporary folder for when that cannot be used.
    pub(super) fn candidates() -> Vec<Self> {
        let chosen = env::var_os("PORK_CACHE_DIR").filter(|folder| !folder.is_empty()).map(PathBuf::from);
        let usual = || Some(etcetera::base_strategy::choose_native_strategy().ok()?.cache_dir().join("pork"));
        let temporary = Some(absolute(&env::temp_dir())).filter(|folder| !cfg!(unix) || suits_rustc(folder));
        let spare = temporary.unwrap_or("/tmp".into()).join(format!("pork-{}-{LAYOUT}", platform::user_tag()));
        let roots = chosen.or_else(usual).map(|folder| folder.join(LAYOUT)).into_iter().chain([spare]);
        roots.map(|root| Self::at(&root)).collect()
    }

    /// Where the library's source may be written out, for an editor to open.
    pub(crate) fn library_folder() -> Option<PathBuf> {
        Self::writable(&Self::candidates()).ok().map(|cache| cache.root.join(LIBRARY))
    }

    pub(super) fn at(root: &Path) -> Self {
        Self { root: absolute(root) }
    }

    /// The first that can take new entries.
    pub(super) fn writable(candidates: &[Self]) -> Outcome<Self> {
        let mut first_failure = None;
        for cache in candidates {
            match cache.prepare() {
                Ok(()) => return Ok(cache.clone()),
                Err(cause) => _ = first_failure.get_or_insert(Failure::unwritable(&cache.root)(cause)),
            }
        }
        Err(first_failure.expect("the temporary folder is always a candidate"))
    }

    pub(super) fn find(&self, shelf: Shelf, key: &Key) -> Option<Entry> {
        if !platform::is_private(&self.root) {
            return None;
        }
        let folder = self.root.join(shelf.name()).join(&key.0);
        let seal = folder.join(CHECKSUM);
        let checksum = fs::read_to_string(&seal).ok().filter(|kept| checksum(&folder).is_ok_and(|sum| sum == *kept))?;
        if age(&seal) > USE_RESOLUTION {
            _ = File::options().write(true).open(&seal).and_then(|file| file.set_modified(SystemTime::now()));
        }
        Some(Entry { folder, checksum })
    }

    /// Finds an entry, or builds it. Of several processes that want the same one, one builds and the others wait.
    pub(super) fn obtain(&self, shelf: Shelf, key: &Key, build: impl FnOnce(&Draft) -> Outcome<()>) -> Outcome<Entry> {
        // Keys share 256 lock files, which are never deleted. The lock only saves work, so a failure is ignored.
        let lock = File::create(self.root.join("locks").join(format!("{}-{}", shelf.name(), &key.0[..2])));
        lock.iter().for_each(platform::lock);
        if let Some(entry) = self.find(shelf, key) {
            return Ok(entry);
        }

        let unwritable = Failure::unwritable(&self.root);
        let scratch = self.scratch().map_err(&unwritable)?;
        let draft = Draft { scratch: scratch.path().to_owned(), output: scratch.path().join("entry") };
        fs::create_dir(&draft.output).map_err(&unwritable)?;
        build(&draft)?;
        let checksum = checksum(&draft.output).map_err(&unwritable)?;
        fs::write(draft.output.join(CHECKSUM), &checksum).map_err(&unwritable)?;

        let folder = self.root.join(shelf.name()).join(&key.0);
        _ = fs::rename(&folder, scratch.path().join("damaged"));
        if let Err(cause) = fs::rename(&draft.output, &folder) {
            return self.find(shelf, key).ok_or_else(|| unwritable(cause));
        }
        self.evict(&folder);
        Ok(Entry { folder, checksum })
    }

    pub(super) fn list_of_inputs(&self, key: &Key) -> Option<String> {
        platform::is_private(&self.root).then(|| fs::read_to_string(self.root.join(INPUTS).join(&key.0)).ok())?
    }

    /// A list only saves work, so a failure is ignored.
    pub(super) fn keep_list_of_inputs(&self, key: &Key, list: &str) {
        _ = fs::write(self.root.join(INPUTS).join(&key.0), list);
        let mut lists: Vec<_> = children(&self.root.join(INPUTS)).collect();
        if lists.len() > MAX_LISTS_OF_INPUTS {
            lists.sort_by_cached_key(|list| Reverse(modified(list)));
            lists[MAX_LISTS_OF_INPUTS..].iter().for_each(|list| drop(remove(list)));
        }
    }

    /// What `pork cache` prints.
    pub(crate) fn summary() -> String {
        let mut text = String::new();
        for (index, cache) in Self::candidates().into_iter().enumerate() {
            if index > 0 && !platform::is_private(&cache.root) {
                continue;
            }
            _ = writeln!(text, "{}", path_name(&cache.root));
            for shelf in [Shelf::Programs, Shelf::Runtimes] {
                let entries = cache.list(shelf);
                let mib = entries.iter().map(|entry| entry.bytes).sum::<u64>() as f64 / f64::from(1 << 20);
                _ = writeln!(text, "  {}: {} ({mib:.1} MiB)", shelf.name(), entries.len());
            }
        }
        text + &format!("programs are limited to {} MiB\n", limit_bytes() >> 20)
    }

    pub(crate) fn clean() -> Outcome<()> {
        for Self { root } in Self::candidates().into_iter().filter(|cache| platform::is_private(&cache.root)) {
            for name in FOLDERS.into_iter().chain([LIBRARY]) {
                remove(&root.join(name)).map_err(Failure::unwritable(&root))?;
            }
            _ = fs::remove_dir(&root);
        }
        Ok(())
    }

    fn prepare(&self) -> io::Result<()> {
        if !suits_rustc(&self.root) {
            return Err(io::Error::other("rustc cannot take a path that is not UTF-8, or that has a line end"));
        }
        platform::create_private_folder(&self.root)?;
        if !platform::is_private(&self.root) {
            return Err(io::Error::other("other users can change it"));
        }
        for name in FOLDERS {
            let folder = self.root.join(name);
            if !folder.is_dir() {
                _ = fs::remove_file(&folder);
                platform::create_private_folder(&folder)?;
            }
        }
        // A full or read-only disk shows only on writing.
        fs::write(self.scratch()?.path().join("probe"), "probe")
    }

    fn scratch(&self) -> io::Result<tempfile::TempDir> {
        tempfile::Builder::new().prefix("build-").tempdir_in(self.root.join("drafts")).map_err(files::without_path)
    }

    /// Deletes what has gone unused longest, until the bounds hold. A process that loses an entry builds it again.
    fn evict(&self, keep: &Path) {
        let mut total = 0;
        let surplus_programs = self.list(Shelf::Programs).into_iter().filter(|entry| {
            total += entry.bytes;
            total > limit_bytes()
        });
        let surplus_runtimes = self.list(Shelf::Runtimes).into_iter().skip(MAX_RUNTIME_ENTRIES);
        let surplus = surplus_programs.chain(surplus_runtimes).map(|entry| entry.folder);
        let abandoned = children(&self.root.join("drafts")).filter(|draft| age(draft) > MAX_DRAFT_AGE);
        for folder in surplus.chain(abandoned).filter(|folder| folder != keep) {
            _ = remove(&folder);
        }
    }

    /// The most recently used come first.
    fn list(&self, shelf: Shelf) -> Vec<Listing> {
        let describe = |folder: PathBuf| {
            let bytes = children(&folder).filter_map(|file| Some(file.metadata().ok()?.len())).sum();
            Listing { bytes, used: modified(&folder.join(CHECKSUM)).unwrap_or(SystemTime::UNIX_EPOCH), folder }
        };
        let mut entries: Vec<_> = children(&self.root.join(shelf.name())).map(describe).collect();
        entries.sort_by_key(|entry| Reverse(entry.used));
        entries
    }
}

/// Covers the names, the contents and the right to execute.
fn checksum(folder: &Path) -> io::Result<String> {
    let mut names = fs::read_dir(folder)?.map(|file| Ok(file?.file_name())).collect::<io::Result<Vec<_>>>()?;
    names.retain(|name| name != CHECKSUM);
    names.sort();
    let mut hasher = blake3::Hasher::new();
    for name in names {
        let file = File::open(folder.join(&name))?;
        // Each file is hashed from its own start, where the hash runs fastest.
        let content = blake3::Hasher::new().update_reader(&file)?.finalize();
        let is_executable = platform::is_executable(&file.metadata()?);
        hasher.update(name.as_encoded_bytes()).update(&[0, is_executable.into()]).update(content.as_bytes());
    }
    Ok(hasher.finalize().to_string())
}

/// Its arguments are UTF-8, and a file of them has one on each line.
fn suits_rustc(path: &Path) -> bool {
    path.to_str().is_some_and(|path| !path.contains(['\n', '\r']))
}

fn limit_bytes() -> u64 {
    let chosen = env::var("PORK_CACHE_LIMIT").ok().and_then(|mib| mib.trim().parse().ok());
    chosen.unwrap_or(DEFAULT_LIMIT_MIB).saturating_mul(1 << 20)
}

fn children(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder).into_iter().flatten().flatten().map(|child| child.path())
}

fn modified(path: &Path) -> Option<SystemTime> {
    fs::metadata(path).ok()?.modified().ok()
}

fn age(path: &Path) -> Duration {
    modified(path).and_then(|time| time.elapsed().ok()).unwrap_or_default()
}

fn remove(path: &Path) -> io::Result<()> {
    match if path.is_dir() { fs::remove_dir_all(path) } else { fs::remove_file(path) } {
        Err(cause) if cause.kind() != io::ErrorKind::NotFound => Err(cause),
        _ => Ok(()),
    }
}
