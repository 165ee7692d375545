//! Checks in the machine code that the hot loops use wide instructions.

use crate::project::run;
use anyhow::{Result, ensure};
use std::process::Command;

/// Each function, with a packed instruction that its loop must have.
const LOOPS: [(&str, &str); 6] = [
    ("whiten", "vsqrtps"),
    ("add_bins", "vsqrtps"),
    ("window_and_pack", "vmulps"),
    ("windowed_slopes", "vmulps"),
    ("highest", "vpmax"),
    ("math::correlate", "vmulps"),
];

pub fn check() -> Result<()> {
    if !cfg!(all(target_os = "linux", target_arch = "x86_64")) {
        println!("\nThe check of vector instructions runs on x86-64 Linux only.");
        return Ok(());
    }
    let listing = run(Command::new("objdump")
        .args(["--disassemble", "--demangle", "--no-show-raw-insn"])
        .arg(std::env::current_exe()?))?;
    for (name, instruction) in LOOPS {
        let is_its_own = |function: &&str| {
            function.lines().next().is_some_and(|head| head.contains("equidist") && head.contains(name))
        };
        let is_wide = |line: &str| line.contains(instruction) && line.contains("ymm");
        ensure!(
            listing.split("\n\n").filter(is_its_own).flat_map(str::lines).any(is_wide),
            "{name} has no 256-bit {instruction}"
        );
    }
    println!("\nThe whitening, window, peak and filter loops use 256-bit instructions.");
    Ok(())
}
