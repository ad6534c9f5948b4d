//! Running other programs.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use crate::Result;

/// A path inside the `firmware` folder.
pub fn firmware(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name(path)
}

pub fn script(name: &str) -> Command {
    Command::new(firmware("scripts").join(name))
}

/// The `horopter` command, freshly built.
pub fn horopter() -> Result<Command> {
    let mut cargo = Command::new("cargo");
    cargo.current_dir(firmware(".."));
    run(cargo.args(["build", "--quiet", "--workspace", "--bin", "horopter"]))?;
    Ok(Command::new(
        std::env::current_exe()?.with_file_name("horopter"),
    ))
}

/// Runs a command to its end.
pub fn run(command: &mut Command) -> Result {
    let status = spawn(command)?.wait()?;
    check(&name(command), status)
}

/// Runs a command to its end, and returns what it printed.
pub fn output(command: &mut Command) -> Result<String> {
    let output = spawn(command.stdout(Stdio::piped()))?.wait_with_output()?;
    check(&name(command), output.status)?;
    Ok(String::from_utf8(output.stdout)?)
}

/// A running program, which ends when this is dropped.
pub struct Process {
    name: String,
    pub child: Child,
}

impl Process {
    pub fn start(command: &mut Command) -> Result<Self> {
        Ok(Self {
            name: name(command),
            child: spawn(command)?,
        })
    }

    /// Waits for it to succeed. The limit is there to end firmware that hangs.
    pub fn finish(&mut self) -> Result {
        const LIMIT: Duration = Duration::from_secs(900);
        let start = Instant::now();
        while start.elapsed() < LIMIT {
            if let Some(status) = self.child.try_wait()? {
                return check(&self.name, status);
            }
            std::thread::sleep(Duration::from_millis(5));
        }
        Err(format!("{} did not finish in {LIMIT:?}", self.name).into())
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // Both fail only if it has already gone.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

fn spawn(command: &mut Command) -> Result<Child> {
    command.spawn().map_err(|cause| {
        let name = name(command);
        match cause.kind() {
            ErrorKind::NotFound => format!("{name} is missing; run firmware/run setup").into(),
            _ => format!("cannot start {name}: {cause}").into(),
        }
    })
}

fn check(name: &str, status: ExitStatus) -> Result {
    match status.success() {
        true => Ok(()),
        false => Err(format!("{name} failed ({status})").into()),
    }
}

fn name(command: &Command) -> String {
    let path = Path::new(command.get_program());
    path.file_name().unwrap_or_default().display().to_string()
}
