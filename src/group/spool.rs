//! Keeps heard audio in a temporary file, since the aligner needs to hear a whole song several times over.
//! The file has no name, so the system frees it when the last page is dropped or the host ends.

use super::lock;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::sync::{Arc, Mutex};

/// In base samples.
pub const PAGE: usize = 16_384;
const PAGE_BYTES: u64 = (PAGE * size_of::<f32>()) as u64;

struct Storage {
    file: File,
    pages: u64,
    vacant: Vec<u64>,
}

#[derive(Clone)]
pub struct Spool(Arc<Mutex<Storage>>);

impl Spool {
    pub fn in_folder(folder: &Path) -> io::Result<Self> {
        std::fs::create_dir_all(folder)?;
        let storage = Storage { file: tempfile::tempfile_in(folder)?, pages: 0, vacant: Vec::new() };
        Ok(Self(Arc::new(Mutex::new(storage))))
    }

    /// `samples` is one page long.
    pub fn store(&self, samples: &[f32]) -> io::Result<SpooledPage> {
        let mut storage = lock(&self.0);
        let place = storage.vacant.pop().unwrap_or(storage.pages);
        storage.file.seek(SeekFrom::Start(place * PAGE_BYTES))?;
        storage.file.write_all(bytemuck::cast_slice(samples))?;
        storage.pages = storage.pages.max(place + 1);
        Ok(SpooledPage { spool: self.clone(), place })
    }
}

/// One page of one channel. It never changes, so a job can read it while listening goes on.
pub struct SpooledPage {
    spool: Spool,
    place: u64,
}

impl SpooledPage {
    pub fn read(&self, samples: &mut [f32]) -> io::Result<()> {
        let file = &mut lock(&self.spool.0).file;
        file.seek(SeekFrom::Start(self.place * PAGE_BYTES))?;
        file.read_exact(bytemuck::cast_slice_mut(samples))
    }
}

impl Drop for SpooledPage {
    fn drop(&mut self) {
        lock(&self.spool.0).vacant.push(self.place);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_dropped_page_makes_room_and_the_others_stay_as_they_were() {
        let spool = Spool::in_folder(&std::env::temp_dir()).unwrap();
        let kept = spool.store(&[0.25; PAGE]).unwrap();
        for _ in 0..5 {
            drop(spool.store(&[1.0; PAGE]).unwrap());
        }
        let mut read = [0.0; PAGE];
        kept.read(&mut read).unwrap();
        assert!(read == [0.25; PAGE] && lock(&spool.0).file.metadata().unwrap().len() == 2 * PAGE_BYTES);
    }
}
