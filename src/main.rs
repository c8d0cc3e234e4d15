fn main() -> std::process::ExitCode {
    sensorbench::cli::main()
}
