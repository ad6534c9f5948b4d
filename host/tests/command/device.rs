//! `horopter device`, against the core's own server on a local socket.

use std::io::{self, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};

use horopter::Options;
use horopter_core::link::{self, Board, Message, Receiver, buffer_bytes};

use crate::support::{Sandbox, plane};

/// A 100 MHz device on which every call to the matcher takes 1,000 cycles.
struct Desk<S> {
    stream: BufReader<S>,
    clock: u32,
    /// Spoils the confidence of one pixel, under a good checksum.
    miscalculates: bool,
}

impl<S: Read + Write> Board for Desk<S> {
    type Error = io::Error;
    const NAME: &str = "desk";
    const CLOCK_HZ: u32 = 100_000_000;

    fn ticks(&mut self) -> u32 {
        self.clock = self.clock.wrapping_add(1000);
        self.clock
    }

    fn read(&mut self) -> io::Result<u8> {
        let mut byte = [0];
        self.stream.read_exact(&mut byte).map(|()| byte[0])
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        let mut buffer = [0; buffer_bytes(96)];
        let mut receiver = Receiver::new(buffer);
        for &byte in bytes.iter().filter(|_| self.miscalculates) {
            if let Some(packet) = receiver.push(byte)
                && let Ok(Message::Row {
                    y: 9,
                    disparity,
                    confidence,
                }) = packet.message
            {
                let confidence = &[&[!confidence[0]], &confidence[1..]].concat();
                let row = Message::Row {
                    y: 9,
                    disparity,
                    confidence,
                };
                let bytes = row.encode(packet.sequence, &mut buffer).unwrap();
                return self.stream.get_mut().write_all(bytes);
            }
        }
        self.stream.get_mut().write_all(bytes)
    }
}

fn serve(stream: impl Read + Write, workspace_bytes: usize, miscalculates: bool) {
    let mut desk = Desk {
        stream: BufReader::new(stream),
        clock: u32::MAX - 20_500,
        miscalculates,
    };
    // It ends when the command hangs up.
    let _ = link::serve(&mut desk, &mut vec![0; workspace_bytes]);
}

/// Hands each connection to `device`, and gives the option that reaches it.
fn listen(device: impl Fn(TcpStream) + Send + 'static) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    std::thread::spawn(move || listener.incoming().flatten().for_each(device));
    format!("--port tcp:{address}")
}

#[test]
fn a_device_gives_the_desktops_map_with_obstacles_and_timing() {
    let (sandbox, port) = (Sandbox::with_plane(7), listen(|s| serve(s, 1 << 22, false)));
    let info = sandbox.json(&format!("device info {port} --json"));
    assert_eq!(info["name"], "desk");
    assert_eq!(info["workspace_bytes"], 1 << 22);

    let line = format!("device disparity left.png right.png -o map.pfm {port} --sectors 3 --json");
    let result = sandbox.json(&line);
    let (left, right) = plane(7);
    let map = horopter::disparity(left.view(), right.view(), &Options::new(0..=31)).unwrap();
    assert_eq!(sandbox.map("map.pfm"), map.disparity);
    assert_eq!(result["nearest"].as_array().unwrap().len(), 3);
    assert!((result["nearest"][1].as_f64().unwrap() - 7.0).abs() < 1.0);

    // Making the matcher, 64 rows in, and flushing the late rows and the end.
    let latency = horopter_core::Config::new(96, 64, 0..=31)
        .unwrap()
        .latency_rows();
    let calls = 1 + 64 + latency + 1;
    assert_eq!(result["cycles"], 1000 * calls);
    let bench = sandbox.json(&format!("device bench left.png right.png {port} --json"));
    assert_eq!(bench["presets"][1]["matching_ms"], calls as f64 / 100.0);
}

#[test]
fn verify_passes_a_sound_device_and_fails_one_wrong_byte() {
    let sandbox = Sandbox::with_plane(3);
    let sound = listen(|s| serve(s, 1 << 22, false));
    let report = sandbox.succeeds(&format!("device verify {sound} --demo-size 48x36"));
    assert_eq!(report.matches("identical").count(), 3, "{report}");

    let line = format!(
        "device verify left.png right.png {}",
        listen(|s| serve(s, 1 << 22, true))
    );
    sandbox.refuses(&line, &["bits differ"]);
    let report = String::from_utf8(sandbox.run(&line).stdout).unwrap();
    assert!(report.contains("DIFFERENT in 1 "), "{report}");
}

#[test]
fn a_frame_too_large_for_the_device_is_refused() {
    let (sandbox, port) = (Sandbox::with_plane(3), listen(|s| serve(s, 100, false)));
    let words = ["96x64", "has 100", "horopter plan"];
    sandbox.refuses(&format!("device verify left.png right.png {port}"), &words);
    sandbox.refuses(
        &format!("device disparity left.png right.png -o map.pfm {port}"),
        &words,
    );
}

#[test]
fn devices_that_do_not_answer_get_a_message_that_says_how() {
    let sandbox = Sandbox::with_plane(0);
    let refuses = |port: &str, words| sandbox.refuses(&format!("device info {port}"), words);
    let briefly = |device: fn(TcpStream)| listen(device) + " --timeout 0.5";
    refuses(
        &briefly(|mut s| _ = io::copy(&mut s, &mut io::sink())),
        &["silent for 0.5 s"],
    );
    refuses(
        &briefly(|mut s| _ = io::copy(&mut io::repeat(b'U'), &mut s)),
        &["in 0.5 s", "baud"],
    );
    refuses(&briefly(|s| _ = io::copy(&mut &s, &mut &s)), &["no reply"]);
    refuses(&listen(drop), &["connection"]);
    refuses("--port missing", &["missing", "cannot connect"]);
    refuses("--port left.png", &["left.png", "cannot connect"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_serial_port_carries_every_byte_unchanged() {
    use serialport::{SerialPort, TTYPort};

    let (mut device, terminal) = TTYPort::pair().unwrap();
    device
        .set_timeout(std::time::Duration::from_secs(600))
        .unwrap();
    std::thread::spawn(move || serve(device, 1 << 22, false));
    let port = terminal.name().unwrap();
    let line = format!("device verify left.png right.png --preset fast --port {port}");
    assert!(Sandbox::with_plane(5).succeeds(&line).contains("identical"));
}
