//! The device's side of the link.

use core::convert::Infallible;

use super::{MAX_SECTORS, Message, Receiver, Refusal, buffer_bytes};
use crate::{Config, Error, Fixed, Matcher, Obstacles, Row};

const MAX_WIDTH: usize = 640;
const MAX_NAME_BYTES: usize = 64;
const BUFFER_BYTES: usize = buffer_bytes(MAX_WIDTH);

/// The serial port and clock of a device.
pub trait Board {
    /// What ends [`serve`]. Line errors should not: drop the byte, and the link will recover.
    type Error;

    /// A name to report. Only 64 bytes of it are sent.
    const NAME: &str;

    /// The rate of [`ticks`](Self::ticks), or 0 if they are an emulator's instructions.
    const CLOCK_HZ: u32;

    /// A count that wraps from `u32::MAX` to 0, such as the cycle counter.
    fn ticks(&mut self) -> u32;

    /// Waits for a byte. None comes while a request is being carried out, so polling will do.
    fn read(&mut self) -> Result<u8, Self::Error>;

    /// Sends bytes.
    fn write(&mut self, bytes: &[u8]) -> Result<(), Self::Error>;

    /// Is told of each finished frame and the ticks that it took, for a log.
    fn finished(&mut self, config: Config, ticks: u64) {
        let _ = (config, ticks);
    }
}

/// Answers requests for ever, matching frames up to 640 pixels wide in fixed point.
///
/// Its two packet buffers take 4 KiB of stack.
pub fn serve<B: Board>(board: &mut B, workspace: &mut [u8]) -> Result<Infallible, B::Error> {
    let info = Message::Info {
        workspace_bytes: saturate(workspace.len()),
        clock_hz: B::CLOCK_HZ,
        max_width: MAX_WIDTH as u16,
        name: &B::NAME[..B::NAME.floor_char_boundary(MAX_NAME_BYTES)],
    };
    let mut receiver = Receiver::new([0; BUFFER_BYTES]);
    let mut buffer = [0; BUFFER_BYTES];
    // The latest request's number, and the reply to it.
    let mut answered: Option<(u32, &[u8])> = None;
    let mut frame = None;
    loop {
        let Some(request) = receiver.push(board.read()?).filter(|p| !p.is_reply) else {
            continue;
        };
        match answered {
            // The reply was lost or late, and the request must not be carried out twice.
            Some((latest, reply)) if request.sequence == latest => {
                board.write(reply)?;
                continue;
            }
            Some((latest, _)) if request.sequence == latest.wrapping_add(1) => {}
            // A frame is an unbroken run of requests, so rows of two frames cannot mix.
            _ => frame = None,
        }

        let mut nearest = [[0; 2]; MAX_SECTORS];
        let outcome = match (request.message, &mut frame) {
            (Ok(Message::Hello), _) => Ok(info),
            (
                Ok(Message::Begin {
                    config,
                    sectors,
                    min_pixels,
                }),
                _,
            ) => {
                let new = Frame::new(board, config, sectors.into(), min_pixels, workspace);
                let outcome = new.as_ref().map(|_| Message::Ready).map_err(|&why| why);
                frame = new.ok();
                outcome
            }
            (Ok(Message::Views { left, right }), Some(frame)) => frame.push(board, left, right),
            (Ok(Message::Flush), Some(frame)) => frame.flush(board, &mut nearest),
            (Ok(Message::Views { .. } | Message::Flush), None) => Err(Refusal::OutOfStep),
            (Ok(_), _) => Err(Refusal::Invalid),
            (Err(refusal), _) => Err(refusal),
        };
        let reply = outcome.unwrap_or_else(Message::Refused);
        // The buffer holds any reply, since wider frames are refused.
        let bytes = reply.encode(request.sequence, &mut buffer).unwrap_or(&[]);
        if matches!(reply, Message::Done { .. } | Message::Refused(_)) {
            frame = None;
        }
        answered = Some((request.sequence, bytes));
        board.write(bytes)?;
    }
}

/// A frame in progress.
struct Frame<'w> {
    matcher: Matcher<'w, Fixed>,
    obstacles: Obstacles<'w>,
    rows_taken: usize,
    ticks: u64,
}

impl<'w> Frame<'w> {
    fn new(
        board: &mut impl Board,
        config: Config,
        sectors: usize,
        min_pixels: u32,
        workspace: &'w mut [u8],
    ) -> Result<Self, Refusal> {
        if config.width() > MAX_WIDTH || sectors > MAX_SECTORS {
            return Err(Refusal::Invalid);
        }
        let min_pixels = min_pixels as usize;
        let for_matcher = config.workspace_bytes::<Fixed>();
        let needed = for_matcher.saturating_add(Obstacles::workspace_bytes(sectors, min_pixels));
        let too_small = Refusal::Memory {
            needed: saturate(needed),
        };
        let workspace = workspace.get_mut(..needed).ok_or(too_small)?;
        let (for_matcher, rest) = workspace.split_at_mut(for_matcher);
        let mut ticks = 0;
        Ok(Self {
            matcher: timed(board, &mut ticks, || Matcher::new(config, for_matcher))?,
            obstacles: Obstacles::new(config.width(), sectors, min_pixels, rest)
                .map_err(refusal)?,
            rows_taken: 0,
            ticks,
        })
    }

    fn push(
        &mut self,
        board: &mut impl Board,
        left: &[u8],
        right: &[u8],
    ) -> Result<Message<'_>, Refusal> {
        let (y, matcher) = (self.rows_taken, &mut self.matcher);
        self.rows_taken += 1;
        match timed(board, &mut self.ticks, || matcher.push(y, left, right))? {
            Some(row) => deliver(row, &mut self.obstacles),
            None => Ok(Message::Ready),
        }
    }

    fn flush<'a>(
        &'a mut self,
        board: &mut impl Board,
        nearest: &'a mut [[u8; 2]; MAX_SECTORS],
    ) -> Result<Message<'a>, Refusal> {
        let (config, matcher) = (self.matcher.config(), &mut self.matcher);
        if let Some(row) = timed(board, &mut self.ticks, || matcher.flush())? {
            return deliver(row, &mut self.obstacles);
        }
        for (bytes, disparity) in nearest.iter_mut().zip(self.obstacles.nearest()) {
            *bytes = disparity.to_bits().to_le_bytes();
        }
        board.finished(config, self.ticks);
        Ok(Message::Done {
            ticks: self.ticks,
            nearest: &nearest[..self.obstacles.nearest().len()],
        })
    }
}

fn deliver<'a>(row: Row<'a, Fixed>, obstacles: &mut Obstacles<'_>) -> Result<Message<'a>, Refusal> {
    obstacles.push(row.disparity).map_err(refusal)?;
    Ok(Message::Row {
        y: row.y as u16,
        disparity: bytemuck::cast_slice(row.disparity),
        confidence: row.confidence,
    })
}

/// Adds the time that a call to the matcher takes to `ticks`.
fn timed<T>(
    board: &mut impl Board,
    ticks: &mut u64,
    call: impl FnOnce() -> Result<T, Error>,
) -> Result<T, Refusal> {
    let start = board.ticks();
    let result = call();
    *ticks += u64::from(board.ticks().wrapping_sub(start));
    result.map_err(refusal)
}

fn refusal(error: Error) -> Refusal {
    match error {
        Error::RowOrder { .. } => Refusal::OutOfStep,
        _ => Refusal::Invalid,
    }
}

fn saturate(bytes: usize) -> u32 {
    bytes.try_into().unwrap_or(u32::MAX)
}
