//! What packets say, and how it is laid out. Numbers are little-endian.

use core::fmt;

use super::packet::{Envelope, REPLY};
use crate::{Config, Preset};

const HELLO: u8 = 1;
const BEGIN: u8 = 2;
const VIEWS: u8 = 3;
const FLUSH: u8 = 4;
const INFO: u8 = REPLY | 1;
const READY: u8 = REPLY | 2;
const ROW: u8 = REPLY | 3;
const DONE: u8 = REPLY | 4;
const REFUSED: u8 = REPLY | 0x7f;

/// A preset's code is its place here.
const PRESETS: [Preset; 3] = [Preset::Fast, Preset::Balanced, Preset::Accurate];

/// A request from the desktop, or a device's reply.
///
/// Disparities are the bytes of [`Disparity::to_bits`](crate::Disparity::to_bits), low byte first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Message<'a> {
    /// Asks for [`Info`](Self::Info).
    Hello,
    /// Starts a frame, abandoning any in progress. The reply is [`Ready`](Self::Ready).
    Begin {
        /// What to match.
        config: Config,
        /// How many [`Obstacles`](crate::Obstacles) to report, from 1 to
        /// [`MAX_SECTORS`](super::MAX_SECTORS).
        sectors: u8,
        /// The fewest pixels that make an obstacle.
        min_pixels: u32,
    },
    /// The frame's next row. The reply is [`Ready`](Self::Ready) or a [`Row`](Self::Row).
    Views {
        /// The row of the left view.
        left: &'a [u8],
        /// The row of the right view, as long as the left.
        right: &'a [u8],
    },
    /// Follows the last row. The reply is a [`Row`](Self::Row), or in the end [`Done`](Self::Done).
    Flush,
    /// Describes the device.
    Info {
        /// The memory for matching and for obstacles.
        workspace_bytes: u32,
        /// The rate of the ticks in [`Done`](Self::Done); 0 if they are an emulator's instructions.
        clock_hz: u32,
        /// The widest frame that it takes.
        max_width: u16,
        /// Its name, in at most 64 bytes.
        name: &'a str,
    },
    /// The request was carried out, and no row of the map is finished yet.
    Ready,
    /// A row of the map.
    Row {
        /// Which row, from the top.
        y: u16,
        /// The disparity of each pixel.
        disparity: &'a [[u8; 2]],
        /// The confidence of each pixel.
        confidence: &'a [u8],
    },
    /// The frame is complete.
    Done {
        /// The time spent in the matcher, without the link's.
        ticks: u64,
        /// The disparity of the nearest obstacle in each sector, from the left.
        nearest: &'a [[u8; 2]],
    },
    /// The request was not carried out, and any frame in progress is abandoned.
    Refused(Refusal),
}

/// Why a request was not carried out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Refusal {
    /// The packet is of another version of the protocol.
    Version,
    /// The message is unknown or malformed, or its settings are out of range.
    Invalid,
    /// The frame needs more workspace than the device has.
    Memory {
        /// The workspace needed, in bytes.
        needed: u32,
    },
    /// No frame is in progress, as after a reset, or a request was skipped. Start the frame again.
    OutOfStep,
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Version => f.write_str("the protocol versions differ"),
            Self::Invalid => f.write_str("the request is malformed or out of range"),
            Self::Memory { needed } => write!(f, "the frame needs {needed} bytes of workspace"),
            Self::OutOfStep => f.write_str("the request is out of step with the frame"),
        }
    }
}

impl<'a> Message<'a> {
    /// The bytes to send, or `None` if they do not fit `buffer`, which
    /// [`buffer_bytes`](super::buffer_bytes) sizes.
    pub fn encode<'b>(&self, sequence: u32, buffer: &'b mut [u8]) -> Option<&'b [u8]> {
        let envelope = Envelope { sequence, buffer };
        match *self {
            Self::Hello => envelope.seal(HELLO, &[]),
            Self::Begin {
                config,
                sectors,
                min_pixels,
            } => {
                let preset = PRESETS.iter().position(|&p| p == config.preset())?;
                let body: [&[u8]; _] = [
                    &u16::try_from(config.width()).ok()?.to_le_bytes(),
                    &u16::try_from(config.height()).ok()?.to_le_bytes(),
                    &config.min_disparity().to_le_bytes(),
                    &config.max_disparity().to_le_bytes(),
                    &[preset as u8, sectors],
                    &min_pixels.to_le_bytes(),
                ];
                envelope.seal(BEGIN, &body)
            }
            Self::Views { left, right } => envelope.seal(VIEWS, &[left, right]),
            Self::Flush => envelope.seal(FLUSH, &[]),
            Self::Info {
                workspace_bytes,
                clock_hz,
                max_width,
                name,
            } => {
                let body: [&[u8]; _] = [
                    &workspace_bytes.to_le_bytes(),
                    &clock_hz.to_le_bytes(),
                    &max_width.to_le_bytes(),
                    name.as_bytes(),
                ];
                envelope.seal(INFO, &body)
            }
            Self::Ready => envelope.seal(READY, &[]),
            Self::Row {
                y,
                disparity,
                confidence,
            } => envelope.seal(
                ROW,
                &[&y.to_le_bytes(), disparity.as_flattened(), confidence],
            ),
            Self::Done { ticks, nearest } => {
                envelope.seal(DONE, &[&ticks.to_le_bytes(), nearest.as_flattened()])
            }
            Self::Refused(refusal) => {
                let (reason, detail) = match refusal {
                    Refusal::Version => (1, 0),
                    Refusal::Invalid => (2, 0),
                    Refusal::Memory { needed } => (3, needed),
                    Refusal::OutOfStep => (4, 0),
                };
                envelope.seal(REFUSED, &[&[reason], &detail.to_le_bytes()])
            }
        }
    }

    pub(super) fn read(kind: u8, body: &'a [u8]) -> Option<Self> {
        let mut body = Fields(body);
        let message = match kind {
            HELLO => Self::Hello,
            BEGIN => {
                let width = u16::from_le_bytes(body.next()?);
                let height = u16::from_le_bytes(body.next()?);
                let range = i32::from_le_bytes(body.next()?)..=i32::from_le_bytes(body.next()?);
                let [preset, sectors] = body.next()?;
                let config = Config::new(width.into(), height.into(), range).ok()?;
                Self::Begin {
                    config: config.with_preset(*PRESETS.get(usize::from(preset))?),
                    sectors,
                    min_pixels: u32::from_le_bytes(body.next()?),
                }
            }
            VIEWS => {
                let width = body.0.len() / 2;
                let (left, right) = (body.bytes(width)?, body.bytes(width)?);
                Self::Views { left, right }
            }
            FLUSH => Self::Flush,
            INFO => Self::Info {
                workspace_bytes: u32::from_le_bytes(body.next()?),
                clock_hz: u32::from_le_bytes(body.next()?),
                max_width: u16::from_le_bytes(body.next()?),
                name: str::from_utf8(body.bytes(body.0.len())?).ok()?,
            },
            READY => Self::Ready,
            ROW => {
                let y = u16::from_le_bytes(body.next()?);
                let width = body.0.len() / 3;
                Self::Row {
                    y,
                    disparity: body.pairs(width)?,
                    confidence: body.bytes(width)?,
                }
            }
            DONE => Self::Done {
                ticks: u64::from_le_bytes(body.next()?),
                nearest: body.pairs(body.0.len() / 2)?,
            },
            REFUSED => Self::Refused(match (body.next()?, u32::from_le_bytes(body.next()?)) {
                ([1], _) => Refusal::Version,
                ([2], _) => Refusal::Invalid,
                ([3], needed) => Refusal::Memory { needed },
                ([4], _) => Refusal::OutOfStep,
                _ => return None,
            }),
            _ => return None,
        };
        body.0.is_empty().then_some(message)
    }
}

/// What is still unread of a body.
struct Fields<'a>(&'a [u8]);

impl<'a> Fields<'a> {
    fn bytes(&mut self, count: usize) -> Option<&'a [u8]> {
        self.0.split_off(..count)
    }

    fn next<const N: usize>(&mut self) -> Option<[u8; N]> {
        self.bytes(N)?.try_into().ok()
    }

    fn pairs(&mut self, count: usize) -> Option<&'a [[u8; 2]]> {
        Some(self.bytes(2 * count)?.as_chunks().0)
    }
}
