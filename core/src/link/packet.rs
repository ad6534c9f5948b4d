//! The envelope, which is the same in every version: `version, kind, sequence, body, CRC-32`,
//! COBS-encoded between two zero bytes.

use cobs::CobsEncoder;
use crc::{CRC_32_ISO_HDLC, Crc};

use super::{Message, Refusal, VERSION};

static CRC: Crc<u32> = Crc::<u32>::new(&CRC_32_ISO_HDLC);

/// Set in the kind of every reply.
pub(super) const REPLY: u8 = 0x80;

/// The bytes of buffer that hold any packet for frames up to `width` pixels wide.
pub const fn buffer_bytes(width: usize) -> usize {
    // A row of the map has three bytes a pixel, and 128 cover the envelope and any other message.
    let bytes = width.saturating_mul(3).saturating_add(128);
    bytes.saturating_add(cobs::max_encoding_overhead(bytes))
}

/// A packet whose checksum is right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Packet<'a> {
    /// The sender's version of the protocol.
    pub version: u8,
    /// Whether a device sent it. On a line that echoes, each side hears itself too.
    pub is_reply: bool,
    /// One more for each new request; a reply has its request's.
    pub sequence: u32,
    /// What it says, or why that cannot be read.
    pub message: Result<Message<'a>, Refusal>,
}

/// Picks packets out of a stream of bytes, and drops everything else.
#[derive(Debug)]
pub struct Receiver<B> {
    buffer: B,
    /// Bytes since the last zero, which may be more than the buffer holds.
    length: usize,
}

impl<B: AsMut<[u8]>> Receiver<B> {
    /// Receives into `buffer`, which [`buffer_bytes`] sizes. Longer packets are dropped.
    pub const fn new(buffer: B) -> Self {
        Self { buffer, length: 0 }
    }

    /// Takes the next byte, and gives the packet that it completes, if any.
    pub fn push(&mut self, byte: u8) -> Option<Packet<'_>> {
        let buffer = self.buffer.as_mut();
        if byte != 0 {
            if let Some(slot) = buffer.get_mut(self.length) {
                *slot = byte;
            }
            self.length = self.length.saturating_add(1);
            return None;
        }
        let encoded = buffer.get_mut(..core::mem::take(&mut self.length))?;
        let length = cobs::decode_in_place(encoded).ok()?;
        let (content, &checksum) = encoded.get(..length)?.split_last_chunk()?;
        let (&[version, kind, ref sequence @ ..], body) = content.split_first_chunk::<6>()?;
        (CRC.checksum(content) == u32::from_le_bytes(checksum)).then(|| Packet {
            version,
            is_reply: kind & REPLY != 0,
            sequence: u32::from_le_bytes(*sequence),
            message: match version {
                VERSION => Message::read(kind, body).ok_or(Refusal::Invalid),
                _ => Err(Refusal::Version),
            },
        })
    }
}

/// A packet that awaits its content.
pub(super) struct Envelope<'b> {
    pub sequence: u32,
    pub buffer: &'b mut [u8],
}

impl<'b> Envelope<'b> {
    /// Wraps a body that comes in parts. `None` means that the buffer is too short.
    pub fn seal(self, kind: u8, body: &[&[u8]]) -> Option<&'b [u8]> {
        // The leading zero cuts off whatever noise came before.
        let (start, rest) = self.buffer.split_first_mut()?;
        *start = 0;
        let (mut encoder, mut digest) = (CobsEncoder::new(rest), CRC.digest());
        let header: [&[u8]; 2] = [&[VERSION, kind], &self.sequence.to_le_bytes()];
        for part in header.iter().chain(body) {
            encoder.push(part).ok()?;
            digest.update(part);
        }
        encoder.push(&digest.finalize().to_le_bytes()).ok()?;
        let end = 1 + encoder.finalize();
        *self.buffer.get_mut(end)? = 0;
        self.buffer.get(..=end)
    }
}
