//! The songmap program.

fn main() -> std::process::ExitCode {
    songmap::run_program()
}
