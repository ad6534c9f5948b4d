//! Gabor filtering by direct convolution, and binocular energy.

use std::f64::consts::TAU;

use ndarray::{Array1, Array2, ArrayView2};
use num_complex::Complex64;

/// The counterpart of [`horopter_core::Gabor`]. Start from [`Gabor::new`] and set fields.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Gabor {
    /// The envelope's standard deviation across the bars, in pixels.
    pub sigma: f64,
    /// The carrier's wavelength, in pixels.
    pub wavelength: f64,
    /// The angle of the bars, in degrees anticlockwise from horizontal.
    pub orientation: f64,
    /// The envelope's length along the bars over its width; 0 for vertical bars of one row.
    pub aspect: f64,
    /// The columns kept either side of each row's centre, and the rows kept either side; `None`
    /// for three standard deviations.
    pub radius: Option<(usize, usize)>,
    /// Whether to subtract the multiple of the envelope that leaves no response to a blank.
    pub dc_free: bool,
}

impl Gabor {
    /// Vertical bars under a round envelope.
    pub fn new(sigma: f64, wavelength: f64) -> Self {
        Self {
            sigma,
            wavelength,
            orientation: 90.0,
            aspect: 1.0,
            radius: None,
            dc_free: false,
        }
    }

    /// The carrier's frequency along x and along y, in radians per pixel.
    pub fn frequency(&self) -> (f64, f64) {
        let (sin, cos) = self.orientation.to_radians().sin_cos();
        (TAU / self.wavelength * sin, TAU / self.wavelength * cos)
    }

    /// Each offset to the right and down, with its weight (Chen and Qian 2004, eq. 2.1).
    pub fn kernel(&self) -> Vec<(isize, isize, Complex64)> {
        let (sin, cos) = self.orientation.to_radians().sin_cos();
        let (across, along) = (self.sigma, self.sigma * self.aspect);
        let one_row = self.aspect == 0.0;
        let tall = (across * cos).hypot(along * sin);
        let (wide, slope) = match one_row {
            true => (across, 0.0),
            false => (
                across * along / tall,
                (across.powi(2) - along.powi(2)) * sin * cos / tall.powi(2),
            ),
        };
        let (columns, rows) = self.radius.unwrap_or((radius(wide), radius(tall)));
        let (columns, rows) = (columns as isize, if one_row { 0 } else { rows as isize });

        let mut taps = Vec::new();
        for v in -rows..=rows {
            let centre = (slope * v as f64).round() as isize;
            for u in centre - columns..=centre + columns {
                let (x, y) = (u as f64, v as f64);
                let (a, b) = (x * sin + y * cos, x * cos - y * sin);
                let lengthwise = if one_row { 0.0 } else { b / along };
                let envelope = (-0.5 * ((a / across).powi(2) + lengthwise.powi(2))).exp();
                taps.push((u, v, envelope, Complex64::cis(-TAU * a / self.wavelength)));
            }
        }
        let area: f64 = taps.iter().map(|tap| tap.2).sum();
        let dc = match self.dc_free {
            true => taps.iter().map(|tap| tap.2 * tap.3).sum::<Complex64>() / area,
            false => Complex64::ZERO,
        };
        let weigh = |(u, v, envelope, carrier)| (u, v, (carrier - dc) * envelope / area);
        taps.into_iter().map(weigh).collect()
    }

    /// The response at every pixel, in grey levels. Beyond the image's edges, edge pixels repeat.
    pub fn filter(&self, image: ArrayView2<'_, u8>) -> Array2<Complex64> {
        self.filter_rows(image, 1)
    }

    /// The responses in the rows that are multiples of `stride`, and zero in the others.
    pub(crate) fn filter_rows(
        &self,
        image: ArrayView2<'_, u8>,
        stride: usize,
    ) -> Array2<Complex64> {
        let (height, width) = image.dim();
        let mut responses = Array2::zeros((height, width));
        if image.is_empty() {
            return responses;
        }
        let kernel = self.kernel();
        let margin = kernel
            .iter()
            .map(|tap| tap.0.unsigned_abs())
            .max()
            .unwrap_or(0);
        let padded = Array2::from_shape_fn((height, width + 2 * margin), |(y, x)| {
            f64::from(image[[y, x.saturating_sub(margin).min(width - 1)]]) - 128.0
        });
        let padded: Vec<Vec<f64>> = padded.outer_iter().map(|row| row.to_vec()).collect();
        for y in (0..height).step_by(stride) {
            let mut sums = vec![Complex64::ZERO; width];
            for &(u, v, weight) in &kernel {
                let row = &padded[y.saturating_add_signed(v).min(height - 1)];
                for (sum, grey) in sums.iter_mut().zip(&row[margin.saturating_add_signed(u)..]) {
                    *sum += weight * grey;
                }
            }
            responses.row_mut(y).assign(&Array1::from(sums));
        }
        responses
    }
}

/// Three standard deviations, rounded up unless they are within 0.01 of a whole number.
pub(crate) fn radius(sigma: f64) -> usize {
    (3.0 * sigma - 0.01).ceil() as usize
}

/// The energy of a complex cell whose phase shift is `phase_shift` radians (Qian 1994, eq. 2.8).
///
/// For a position shift of `s` pixels, take `right` from column `x - s`.
pub fn binocular_energy(left: Complex64, right: Complex64, phase_shift: f64) -> f64 {
    (left + right * Complex64::cis(-phase_shift)).norm_sqr()
}

/// The binocular part of a cell's energy, over the monocular part plus `semisaturation²`.
pub fn binocular_correlation(
    left: Complex64,
    right: Complex64,
    phase_shift: f64,
    semisaturation: f64,
) -> f64 {
    let monocular = left.norm_sqr() + right.norm_sqr();
    let divisor = monocular + semisaturation.powi(2);
    (binocular_energy(left, right, phase_shift) - monocular) / divisor.max(f64::MIN_POSITIVE)
}

/// The phase gained from one pixel to the next (Fleet, Wagner and Heeger 1996, eq. 6).
pub fn instantaneous_frequency(response: Complex64, next: Complex64) -> f64 {
    (next * response.conj()).arg()
}
