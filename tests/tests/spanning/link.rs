//! The desktop's side of the serial link against the device's, over a line that does its worst.
//!
//! The device has a thread but runs only while the desktop waits, so a silence is known at once
//! and no outcome depends on timing.

use std::collections::VecDeque;
use std::io::{self, Read, Write};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use horopter::device::{Device, Settings};
use horopter::{Options, Preset};
use horopter_core::link::{self, Board};
use ndarray::{Array2, s};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Fault {
    FlipBit,
    Scramble,
    LoseByte,
    LoseTail,
    LosePacket,
    InsertByte,
    InsertZero,
    InsertNoise,
    /// Holds the packet back until after the next.
    Delay,
    Duplicate,
    /// Sends an earlier packet, perhaps of another frame, ahead of this one.
    Replay,
    /// Restarts the device part-way through the packet.
    Reset,
}

const FAULTS: [Fault; 12] = {
    use Fault::*;
    [
        FlipBit,
        Scramble,
        LoseByte,
        LoseTail,
        LosePacket,
        InsertByte,
        InsertZero,
        InsertNoise,
        Delay,
        Duplicate,
        Replay,
        Reset,
    ]
};

/// What the device's thread is given.
enum Event {
    Byte(u8),
    Reset,
}

struct Simulated {
    events: Receiver<Vec<Event>>,
    replies: Sender<Vec<Vec<u8>>>,
    input: VecDeque<Event>,
    output: Vec<Vec<u8>>,
}

enum Stop {
    Reset,
    Unplugged,
}

impl Board for Simulated {
    type Error = Stop;
    const NAME: &str = "simulated";
    const CLOCK_HZ: u32 = 0;

    fn ticks(&mut self) -> u32 {
        0
    }

    fn read(&mut self) -> Result<u8, Stop> {
        loop {
            match self.input.pop_front() {
                Some(Event::Byte(byte)) => return Ok(byte),
                Some(Event::Reset) => return Err(Stop::Reset),
                None => {
                    let _ = self.replies.send(std::mem::take(&mut self.output));
                    self.input = self.events.recv().or(Err(Stop::Unplugged))?.into();
                }
            }
        }
    }

    fn write(&mut self, bytes: &[u8]) -> Result<(), Stop> {
        self.output.push(bytes.to_vec());
        Ok(())
    }
}

/// Decides the fate of each packet. The test keeps a hand on it.
struct Weather {
    random: ChaCha8Rng,
    /// The chance that a packet meets one of `faults`.
    rate: f64,
    faults: &'static [Fault],
    /// Each fault so far, and whether it met a reply.
    injected: Vec<(Fault, bool)>,
    history: [Vec<Vec<u8>>; 2],
    delayed: [Vec<u8>; 2],
}

impl Weather {
    /// What arrives of a packet, and whether the device restarts after that.
    fn carry(&mut self, packet: &[u8], is_reply: bool) -> (Vec<u8>, bool) {
        let (random, way) = (&mut self.random, usize::from(is_reply));
        let (history, mut bytes) = (&mut self.history[way], packet.to_vec());
        let late = std::mem::take(&mut self.delayed[way]);
        history.push(bytes.clone());
        let at = random.random_range(0..bytes.len());
        let fault = random
            .random_bool(self.rate)
            .then(|| *self.faults.choose(random).unwrap());
        let mut insert = |extra: &[u8]| bytes = [&packet[..at], extra, &packet[at..]].concat();
        match fault {
            None => {}
            Some(Fault::InsertByte) => insert(&[random.random()]),
            Some(Fault::InsertZero) => insert(&[0]),
            Some(Fault::InsertNoise) => insert(&Vec::from_iter((0..5000).map(|_| random.random()))),
            Some(Fault::FlipBit) => bytes[at] ^= 1 << random.random_range(0..8),
            Some(Fault::Scramble) => random.fill(&mut bytes[at..packet.len().min(at + 9)]),
            Some(Fault::LoseByte) => _ = bytes.remove(at),
            Some(Fault::LoseTail | Fault::Reset) => bytes.truncate(at),
            Some(Fault::LosePacket) => bytes.clear(),
            Some(Fault::Delay) => self.delayed[way] = std::mem::take(&mut bytes),
            Some(Fault::Duplicate) => bytes.extend(packet),
            Some(Fault::Replay) => bytes = [history.choose(random).unwrap(), packet].concat(),
        }
        self.injected.extend(fault.map(|fault| (fault, is_reply)));
        bytes.extend(late);
        (bytes, fault == Some(Fault::Reset))
    }
}

struct Wire {
    weather: Arc<Mutex<Weather>>,
    events: Sender<Vec<Event>>,
    replies: Receiver<Vec<Vec<u8>>>,
    arrived: VecDeque<u8>,
}

impl Wire {
    fn run_device(&mut self, bytes: Vec<u8>, then_reset: bool) -> Vec<Vec<u8>> {
        let events = bytes.into_iter().map(Event::Byte);
        let events = events.chain(then_reset.then_some(Event::Reset));
        self.events.send(events.collect()).unwrap();
        (self.replies.recv_timeout(Duration::from_secs(120))).expect("the device hung or panicked")
    }
}

impl Write for Wire {
    fn write(&mut self, request: &[u8]) -> io::Result<usize> {
        let (bytes, reset) = self.weather.lock().unwrap().carry(request, false);
        for reply in self.run_device(bytes, reset) {
            let (bytes, reset) = self.weather.lock().unwrap().carry(&reply, true);
            self.arrived.extend(bytes);
            if reset {
                self.run_device(Vec::new(), true);
            }
        }
        Ok(request.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Read for Wire {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // A few bytes at a time, as from a real port.
        let length = buffer.len().min(23);
        match self.arrived.read(&mut buffer[..length])? {
            0 => Err(io::ErrorKind::TimedOut.into()),
            length => Ok(length),
        }
    }
}

fn connect(faults: &'static [Fault]) -> (Device, Arc<Mutex<Weather>>) {
    let ((to_device, events), (replies, from_device)) = (channel(), channel());
    let (input, output) = Default::default();
    let mut board = Simulated {
        events,
        replies,
        input,
        output,
    };
    std::thread::spawn(move || {
        let mut workspace = vec![0; 1 << 20];
        while let Err(Stop::Reset) = link::serve(&mut board, &mut workspace) {}
    });
    // The device reports once as it starts.
    from_device.recv().unwrap();
    let weather = Arc::new(Mutex::new(Weather {
        random: ChaCha8Rng::seed_from_u64(1),
        rate: 0.0,
        faults,
        injected: Vec::new(),
        history: Default::default(),
        delayed: Default::default(),
    }));
    let wire = Wire {
        weather: weather.clone(),
        events: to_device,
        replies: from_device,
        arrived: VecDeque::new(),
    };
    let mut settings = Settings::default();
    settings.timeout = Duration::from_secs(120);
    (Device::over("wire", wire, &settings).unwrap(), weather)
}

/// Matches a new pair, always of one size, so that only the protocol keeps frames apart. Gives the
/// number of retries, or `None` if the frame was given up.
fn match_frame(device: &mut Device, seed: u64) -> Option<usize> {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let texture = Array2::from_shape_simple_fn((20, 48), || random.random());
    let (shift, preset) = (
        random.random_range(0..8),
        *Preset::ALL.choose(&mut random).unwrap(),
    );
    let (left, right) = (
        texture.slice(s![.., ..40]),
        texture.slice(s![.., shift..shift + 40]),
    );
    let mut options = Options::new(0..=7);
    options.preset = preset;
    let expected = horopter::disparity(left, right, &options).unwrap();
    assert!(expected.disparity.iter().any(|d| d.is_finite()));
    match device.disparity(left, right, 0..=7, preset) {
        Ok(frame) => {
            assert_eq!(frame.map, expected, "a wrong map was accepted");
            Some(frame.retries)
        }
        Err(error) => {
            assert!(error.to_string().contains("losing track"), "{error}");
            None
        }
    }
}

#[test]
fn a_thousand_faults_give_no_wrong_map_and_the_next_frame_is_sound() {
    let (mut device, weather) = connect(&FAULTS);
    let weather = || weather.lock().unwrap();
    let (mut seeds, mut delivered, mut given_up) = (0.., 0, 0);
    for rate in [0.02, 0.05, 0.3].repeat(100) {
        weather().rate = rate;
        match match_frame(&mut device, seeds.next().unwrap()) {
            Some(retries) => delivered += usize::from(retries > 0),
            None => given_up += 1,
        }
        weather().rate = 0.0;
        assert!(match_frame(&mut device, seeds.next().unwrap()).is_some());
        if weather().injected.len() >= 1000 && delivered >= 20 {
            break;
        }
    }
    let injected = &weather().injected;
    println!(
        "{} faults; {delivered} frames recovered, {given_up} given up",
        injected.len()
    );
    assert!(injected.len() >= 1000 && delivered >= 20);
    assert!(given_up > 0, "the worst weather should be too much");
    for fault in FAULTS {
        assert!(injected.contains(&(fault, false)) && injected.contains(&(fault, true)));
    }
}

#[test]
fn damage_alone_never_costs_a_frame() {
    let (mut device, weather) = connect(&FAULTS[..8]);
    weather.lock().unwrap().rate = 0.4;
    for seed in 0..5 {
        assert!(match_frame(&mut device, seed).unwrap() > 0);
    }
}

#[test]
fn a_sound_line_needs_no_retries() {
    assert_eq!(match_frame(&mut connect(&[]).0, 0), Some(0));
}
