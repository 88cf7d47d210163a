//! The `zth` program.

use std::process::ExitCode;

/// Mesa's layer for choosing a display prints an error where there is no desktop session. Only
/// the environment turns it off, and the safe way to set that is to start again.
#[cfg(target_os = "linux")]
fn quieten_mesa() {
    use std::os::unix::process::CommandExt;
    if ["XDG_RUNTIME_DIR", "NODEVICE_SELECT"].iter().all(|name| std::env::var_os(name).is_none())
        && let Ok(program) = std::env::current_exe()
    {
        // This returns only if it fails, and the message is then the lesser evil.
        let _ =
            std::process::Command::new(program).args(std::env::args_os().skip(1)).env("NODEVICE_SELECT", "1").exec();
    }
}

fn main() -> ExitCode {
    #[cfg(target_os = "linux")]
    quieten_mesa();
    ExitCode::from(zth::cli::run(std::env::args_os().collect()))
}
