//! Checks that a Windows build needs no library that a clean Windows lacks.

use anyhow::{Context, Result, ensure};
use goblin::pe::PE;
use std::path::Path;

/// How the names of Visual C++'s and MinGW's runtimes begin.
const NOT_IN_WINDOWS: [&str; 6] = ["vcruntime", "msvcp", "concrt", "libgcc", "libstdc++", "libwinpthread"];

fn is_lacking(library: &str) -> bool {
    NOT_IN_WINDOWS.iter().any(|start| library.to_lowercase().starts_with(start))
}

/// `path` is a program or a plugin, which may be a folder.
pub fn check(path: &Path) -> Result<()> {
    if path.is_dir() {
        return std::fs::read_dir(path)?.try_for_each(|entry| check(&entry?.path()));
    }
    let bytes = std::fs::read(path)?;
    let program = PE::parse(&bytes).with_context(|| format!("{} is no Windows program", path.display()))?;
    ensure!(!program.libraries.is_empty(), "the imports of {} could not be read", path.display());
    let lacking: Vec<&str> = program.libraries.into_iter().filter(|library| is_lacking(library)).collect();
    ensure!(
        lacking.is_empty(),
        "{} needs {}, which a clean Windows lacks. Is RUSTFLAGS overriding .cargo/config.toml?",
        path.display(),
        lacking.join(" and ")
    );
    Ok(())
}

#[test]
fn a_compiler_s_runtime_is_told_from_the_system_s_libraries() {
    assert!(["VCRUNTIME140.dll", "vcruntime140_1.dll", "libgcc_s_seh-1.dll"].into_iter().all(is_lacking));
    assert!(!["KERNEL32.dll", "msvcrt.dll", "api-ms-win-core-synch-l1-2-0.dll"].into_iter().any(is_lacking));
}
