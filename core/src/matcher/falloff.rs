//! How an edge in the image weakens the tie between two pixels.

/// `peak / (1 + (difference / half)^power)`, rounded down, and at least `floor`.
#[derive(Clone, Copy)]
pub struct Curve {
    pub peak: u8,
    pub floor: u8,
    /// The difference at which the value has halved, in grey levels.
    pub half: u32,
    pub power: u32,
}

/// A [`Curve`], tabulated by the signed difference between two grey levels.
pub struct Falloff {
    pub curve: Curve,
    table: [u8; 511],
}

impl Falloff {
    pub const fn new(curve: Curve) -> Self {
        let mut table = [0; 511];
        let mut index = 0;
        while index < table.len() {
            let half = curve.half.pow(curve.power);
            let difference = (index.abs_diff(255) as u32).pow(curve.power);
            let value = (curve.peak as u32 * half / (half + difference)) as u8;
            table[index] = if value > curve.floor {
                value
            } else {
                curve.floor
            };
            index += 1;
        }
        Self { curve, table }
    }

    /// Writes the value between each pixel of `a` and its partner in `b`.
    #[inline(never)]
    pub fn between(&self, a: &[u8], b: &[u8], out: &mut [u8]) {
        const CHUNK: usize = 16;
        let value = |a: u8, b: u8| self.table[255 + usize::from(a) - usize::from(b)];
        let width = a.len().min(b.len());
        // Fixed chunks leave a Cortex-M nothing to count.
        let (chunks, rest) = out[..width].as_chunks_mut::<CHUNK>();
        let inputs = a
            .as_chunks::<CHUNK>()
            .0
            .iter()
            .zip(b.as_chunks::<CHUNK>().0);
        for (out, (a, b)) in chunks.iter_mut().zip(inputs) {
            for x in 0..CHUNK {
                out[x] = value(a[x], b[x]);
            }
        }
        let done = width - rest.len();
        for ((out, &a), &b) in rest.iter_mut().zip(&a[done..]).zip(&b[done..]) {
            *out = value(a, b);
        }
    }

    /// Writes the value on the left of each pixel of a row but the first.
    pub fn along(&self, row: &[u8], out: &mut [u8]) {
        self.between(row, &row[1..], &mut out[1..]);
    }
}
