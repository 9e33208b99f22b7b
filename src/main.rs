fn main() -> std::process::ExitCode {
    thalweg::main()
}
