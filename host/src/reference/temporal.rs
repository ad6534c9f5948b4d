//! The temporal filter of Chen, Wang and Qian 2001.

use std::f64::consts::TAU;

use num_complex::Complex64;

/// Convolves one pixel's `frames` with eq. 3 (the real parts) and with its sine-phase partner (the
/// imaginary parts), after a blank past.
///
/// The arguments are those of [`horopter_core::temporal::GammaCosine`].
pub fn gamma_cosine(
    frames: &[f64],
    time_constant: f64,
    frequency: f64,
    phase: f64,
) -> Vec<Complex64> {
    // The sum of t·exp(-t/τ) over whole t.
    let area = (2.0 * (0.5 / time_constant).sinh()).powi(-2);
    let impulse = |t: f64| {
        Complex64::from_polar(
            t * (-t / time_constant).exp() / area,
            TAU * frequency * t + phase,
        )
    };
    let output = |now: usize| {
        let past = frames[..=now].iter().rev().zip(1..);
        past.map(|(value, t)| value * impulse(f64::from(t))).sum()
    };
    (0..frames.len()).map(output).collect()
}
