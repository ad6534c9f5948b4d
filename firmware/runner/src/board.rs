//! `firmware/run board`

use std::os::unix::fs::FileTypeExt;
use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::time::Duration;

use crate::processor::{Processor, decode_log, qemu};
use crate::tools::Process;
use crate::{Result, elf};

/// Run the STM32F405 firmware in the emulator, for `horopter device` to talk to
#[derive(clap::Args)]
pub struct Args {
    /// The Unix socket to put its UART on
    #[arg(long, value_name = "PATH", default_value = "horopter.sock")]
    port: PathBuf,
}

pub fn run(args: &Args) -> Result {
    let mut board = Board::start(&args.port)?;
    let port = args.port.display();
    eprintln!("Running until Ctrl-C. Try: horopter device verify --port {port}");
    let status = board.qemu.child.wait()?;
    Err(format!("the emulator stopped ({status})").into())
}

/// The emulated board, which runs until this is dropped. Its log goes to standard error.
pub struct Board {
    qemu: Process,
    _log: Process,
}

impl Board {
    pub fn start(socket: &Path) -> Result<Self> {
        // QEMU would replace any file; only a socket from an earlier run may go.
        match socket.symlink_metadata() {
            Ok(old) if old.file_type().is_socket() => std::fs::remove_file(socket)?,
            Ok(_) => {
                return Err(format!("{} exists; choose another --port", socket.display()).into());
            }
            Err(_) => {}
        }
        let elf = elf::program(
            Processor::M4.target(),
            "horopter-stm32f405",
            "stm32f405-qemu",
        )?;
        let path = socket.display().to_string().replace(',', ",,");
        let mut qemu = Process::start(
            // The firmware's clock expects an instruction to take a nanosecond.
            qemu("netduinoplus2", &elf, 0)
                .args(["-serial", &format!("unix:{path},server=on,wait=off")])
                .stdout(Stdio::piped()),
        )?;
        let log = decode_log(&elf, qemu.child.stdout.take().ok_or("QEMU has no output")?)?;
        while !socket.exists() {
            if let Some(status) = qemu.child.try_wait()? {
                return Err(format!("the emulator did not start ({status})").into());
            }
            std::thread::sleep(Duration::from_millis(10));
        }
        Ok(Self { qemu, _log: log })
    }
}
