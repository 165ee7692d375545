fn main() -> std::process::ExitCode {
    equidist::run()
}
