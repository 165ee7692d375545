//! Building, packaging, and the checks that need more than Rust.

mod bench;
mod bundle;
mod cross;
mod dist;
mod evaluate;
#[cfg(target_os = "linux")]
mod hosts;
mod imports;
mod project;

use anyhow::Result;
use clap::Parser;

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Build the plugins into target/bundled, as in `bundle equidist --release`
    Bundle {
        package: String,
        #[arg(allow_hyphen_values = true, trailing_var_arg = true)]
        cargo_flags: Vec<String>,
    },
    /// Build the plugins, and copy them into your own VST3 and CLAP folders
    Install,
    /// Make an archive in target/dist with the plugins, the command and the licences
    Dist {
        /// For both kinds of Mac. It needs both Apple targets from rustup
        #[arg(long)]
        universal: bool,
    },
    /// Run the experiments behind docs/accuracy.md
    Evaluate(evaluate::EvaluateFlags),
    /// Measure the cost of processing, beside LSP Phase Detector
    Bench(bench::BenchFlags),
    /// Try the built plugins and command in real hosts
    #[cfg(target_os = "linux")]
    Hosts(hosts::HostsFlags),
    /// Make the Windows archive, and try it under Wine
    #[cfg(target_os = "linux")]
    Windows(hosts::windows::WindowsFlags),
    /// Run clippy for Windows and macOS, from Linux
    CrossLint,
    /// Photograph the editor for the docs
    #[cfg(target_os = "linux")]
    Pictures(hosts::pictures::PicturesFlags),
}

fn main() -> Result<()> {
    let task = Task::parse();
    std::env::set_current_dir(project::root())?;
    match task {
        Task::Bundle { package, cargo_flags } => bundle::bundle(&package, &cargo_flags),
        Task::Install => bundle::install(),
        Task::Dist { universal } => {
            let platform = if universal { dist::Platform::BothMacs } else { dist::Platform::This };
            dist::archive(platform).map(|path| println!("{}", path.display()))
        }
        Task::CrossLint => cross::lint(),
        #[cfg(target_os = "linux")]
        Task::Windows(options) => hosts::windows::run(&options),
        Task::Evaluate(options) => evaluate::run(&options),
        Task::Bench(options) => bench::run(&options),
        #[cfg(target_os = "linux")]
        Task::Hosts(options) => hosts::run(&options),
        #[cfg(target_os = "linux")]
        Task::Pictures(options) => hosts::pictures::run(&options),
    }
}
