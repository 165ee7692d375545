//! A hidden folder in which outputs are written, to be put in place all together or not at all.

use super::Error;
use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;
use tempfile::TempDir;

const PREFIX: &str = ".equidist-";
const SUFFIX: &str = ".part";
const LOCK: &str = "lock";
/// Where a volume has no locks, drafts this old are taken to be abandoned.
const ABANDONED_AFTER: Duration = Duration::from_secs(24 * 3600);

/// Folders that were made for the output, deepest first. They go again if they stay empty.
struct Made(Vec<PathBuf>);

impl Made {
    fn create(folder: &Path) -> io::Result<Self> {
        let made = Self(folder.ancestors().take_while(|folder| !folder.exists()).map(Path::to_owned).collect());
        fs::create_dir_all(folder)?;
        Ok(made)
    }
}

impl Drop for Made {
    fn drop(&mut self) {
        for folder in self.0.iter() {
            _ = fs::remove_dir(folder);
        }
    }
}

pub struct Drafts {
    /// It shows other runs that this one is alive. The fields are dropped in this order.
    _lock: File,
    folder: TempDir,
    _made: Made,
}

impl Drafts {
    /// Makes `folder` if need be, and clears what killed runs have left in it.
    pub fn begin(folder: &Path) -> Result<Self, Error> {
        let folder = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
        let begin = || {
            let made = Made::create(folder)?;
            for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
                clear_if_abandoned(&entry);
            }
            let folder = tempfile::Builder::new().prefix(PREFIX).suffix(SUFFIX).tempdir_in(folder)?;
            let lock = File::create(folder.path().join(LOCK))?;
            let _ = lock.try_lock();
            Ok(Self { _lock: lock, folder, _made: made })
        };
        begin().map_err(|error: io::Error| Error::at(folder, format!("nothing can be written here ({})", error.kind())))
    }

    fn path(&self, kind: &str, number: usize) -> PathBuf {
        self.folder.path().join(format!("{kind}-{number}"))
    }

    pub fn create(&self, number: usize) -> io::Result<File> {
        File::create_new(self.path("draft", number))
    }

    /// Network shares and memory cards may have no way to do this.
    pub fn sync(file: &File) -> io::Result<()> {
        const ENOTSUP_ON_MACOS: i32 = 45;
        const ENOTTY: i32 = 25;
        let is_lacking = |error: &io::Error| {
            matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::InvalidInput)
                || cfg!(target_os = "macos") && matches!(error.raw_os_error(), Some(ENOTSUP_ON_MACOS | ENOTTY))
                || cfg!(windows) && matches!(error.raw_os_error(), Some(1 | 50))
        };
        file.sync_all().or_else(|error| if is_lacking(&error) { Ok(()) } else { Err(error) })
    }

    /// Writes one file of text, whole or not at all.
    pub fn write_text(self, path: &Path, text: &str, overwrites: bool) -> Result<(), Error> {
        let written = self.create(0).and_then(|mut draft| draft.write_all(text.as_bytes()).and(Self::sync(&draft)));
        written.map_err(|error| Error::at(path, error))?;
        self.put_in_place(&[path.into()], overwrites)
    }

    /// Gives each draft its path, by plain renames, which every volume has. If one fails, all is as it was.
    pub fn put_in_place(self, paths: &[PathBuf], overwrites: bool) -> Result<(), Error> {
        let mut subfolders = Made(Vec::new());
        for folder in paths.iter().filter_map(|path| path.parent()) {
            let mut made = Made::create(folder).map_err(|error| Error::at(folder, error))?;
            subfolders.0.splice(..0, made.0.drain(..));
        }
        let mut renamed: Vec<[PathBuf; 2]> = Vec::new();
        let mut rename =
            |from: &Path, to: &Path| fs::rename(from, to).map(|()| renamed.push([from, to].map(Path::to_owned)));
        let placed = paths.iter().enumerate().try_for_each(|(number, path)| {
            let cleared = match path.symlink_metadata() {
                Ok(found) if overwrites && !found.is_dir() => rename(path, &self.path("replaced", number)),
                Ok(_) => Err(io::Error::other("it has appeared meanwhile, so nothing was written")),
                Err(_) => Ok(()),
            };
            cleared.and_then(|()| rename(&self.path("draft", number), path)).map_err(|error| Error::at(path, error))
        });
        if placed.is_err() {
            for [from, to] in renamed.iter().rev() {
                _ = fs::rename(to, from);
            }
        }
        placed
    }
}

fn clear_if_abandoned(entry: &fs::DirEntry) {
    let path = entry.path();
    let name = entry.file_name();
    let Ok(found) = entry.metadata() else { return };
    if !name.to_str().is_some_and(|name| name.starts_with(PREFIX) && name.ends_with(SUFFIX)) {
        return;
    }
    let is_older_than = |age| found.modified().is_ok_and(|then| then.elapsed().is_ok_and(|own| own > age));
    let is_abandoned = match File::options().write(true).open(path.join(LOCK)).map(|lock| lock.try_lock()) {
        Ok(Ok(())) => true,
        Ok(Err(TryLockError::WouldBlock)) => false,
        Ok(Err(TryLockError::Error(_))) => is_older_than(ABANDONED_AFTER),
        // Earlier releases wrote each draft as a file.
        Err(_) => !found.is_dir() || is_older_than(Duration::from_secs(10)),
    };
    if is_abandoned {
        let _ = if found.is_dir() { fs::remove_dir_all(&path) } else { fs::remove_file(&path) };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn names_in(folder: &Path) -> Vec<String> {
        let mut names: Vec<_> =
            fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    #[test]
    fn a_failed_last_rename_leaves_all_as_it_was() {
        let folder = tempfile::tempdir().unwrap();
        let paths = ["a", "b", "c"].map(|name| folder.path().join(name));
        let drafts = Drafts::begin(folder.path()).unwrap();
        for number in 0..3 {
            drop(drafts.create(number).unwrap());
        }
        fs::write(&paths[0], "old").unwrap();
        fs::create_dir(&paths[2]).unwrap();
        assert!(drafts.put_in_place(&paths, true).is_err());
        assert_eq!(
            (names_in(folder.path()), fs::read(&paths[0]).unwrap()),
            (vec!["a".into(), "c".into()], b"old".into())
        );
    }

    #[test]
    fn a_killed_run_s_drafts_are_cleared_and_a_living_one_s_are_not() {
        let folder = tempfile::tempdir().unwrap();
        let living = Drafts::begin(folder.path()).unwrap();
        let killed = folder.path().join(".equidist-killed.part");
        fs::create_dir(&killed).unwrap();
        fs::write(killed.join(LOCK), "").unwrap();
        fs::write(folder.path().join(".equidist-file.part"), "").unwrap();
        drop(Drafts::begin(folder.path()).unwrap());
        assert!(names_in(folder.path()).len() == 1 && living.create(0).is_ok());
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn a_file_that_cannot_be_synced_is_no_error() {
        let file = File::from(std::os::fd::OwnedFd::from(io::pipe().unwrap().1));
        assert!(file.sync_all().is_err() && Drafts::sync(&file).is_ok());
    }
}
