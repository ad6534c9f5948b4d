//! The core's filter, energy and pooling against the reference.

use horopter::reference::{self, Complex64};
use horopter_core::{
    Binocular, Complex, Fixed, Float, Gabor, GaborFilter, Image, Number, Pool, Real, Window,
};
use ndarray::Array2;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// Black and white at random: the greatest contrast, at every frequency.
fn dots(height: usize, width: usize) -> Array2<u8> {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    Array2::from_shape_simple_fn((height, width), || 255 * u8::from(rng.random::<bool>()))
}

fn filtered<N: Number>(shape: reference::Gabor, pixels: &Array2<u8>) -> Vec<Complex<N::Value>> {
    let mut gabor = Gabor::new(shape.sigma as f32, shape.wavelength as f32)
        .with_orientation(shape.orientation as f32)
        .with_aspect(shape.aspect as f32);
    if let Some((x, y)) = shape.radius {
        gabor = gabor.with_radius(x, y);
    }
    if shape.dc_free {
        gabor = gabor.without_dc();
    }
    let (height, width) = pixels.dim();
    let image = Image::new(pixels.as_slice().unwrap(), width, height).unwrap();
    let mut workspace = vec![0; gabor.workspace_bytes::<N>(width)];
    let mut filter = GaborFilter::<N>::new(gabor, width, &mut workspace).unwrap();
    let mut responses = Vec::new();
    for y in 0..height {
        responses.extend(filter.row(image, y).unwrap().iter());
    }
    responses
}

fn wide<V: Real>(value: Complex<V>) -> Complex64 {
    Complex64::new(value.re.to_f32().into(), value.im.to_f32().into())
}

/// The greatest error in grey levels, and the RMS error over the RMS response.
fn errors<N: Number>(shape: reference::Gabor, pixels: &Array2<u8>) -> (f64, f64) {
    let exact = shape.filter(pixels.view());
    let ours = filtered::<N>(shape, pixels);
    let errors = ours
        .iter()
        .zip(&exact)
        .map(|(&ours, exact)| (wide(ours) - exact).norm());
    let power: f64 = exact.iter().map(Complex64::norm_sqr).sum();
    let squares: f64 = errors.clone().map(|error| error * error).sum();
    (errors.fold(0.0, f64::max), (squares / power).sqrt())
}

fn shape(
    sigma: f64,
    orientation: f64,
    aspect: f64,
    radius: Option<(usize, usize)>,
) -> reference::Gabor {
    let mut shape = reference::Gabor::new(sigma, (2.0 * sigma).max(4.5));
    (shape.orientation, shape.aspect, shape.radius) = (orientation, aspect, radius);
    shape
}

#[test]
fn filter_is_the_direct_convolution() {
    for pixels in [dots(24, 30), dots(1, 1), dots(9, 2)] {
        for mut shape in [
            shape(1.1, 45.0, 1.0, Some((2, 2))),
            shape(4.0, 90.0, 0.0, None),
            shape(8.0, 90.0, 2.0, None),
            shape(3.0, 0.0, 0.5, None),
            shape(2.0, -67.5, 1.0, None),
            shape(0.9, 30.0, 2.0, None),
            shape(3.0, 120.0, 2.0, Some((7, 9))),
        ] {
            for dc_free in [false, true] {
                shape.dc_free = dc_free;
                for (worst, _) in [
                    errors::<Fixed>(shape, &pixels),
                    errors::<Float>(shape, &pixels),
                ] {
                    assert!(worst < 0.001, "{shape:?} is off by {worst}");
                }
            }
        }
    }
}

#[test]
fn two_passes_make_an_oblique_envelope_to_one_per_cent() {
    let pixels = dots(40, 48);
    for (sigma, orientation, aspect) in [
        (1.0, 30.0, 2.0),
        (1.3, 60.0, 2.0),
        (2.0, 30.0, 2.0),
        (2.0, 120.0, 4.0),
        (5.66, 150.0, 2.0),
        (4.0, 45.0, 0.5),
    ] {
        let mut shape = shape(sigma, orientation, aspect, None);
        shape.dc_free = true;
        for (_, rms) in [
            errors::<Fixed>(shape, &pixels),
            errors::<Float>(shape, &pixels),
        ] {
            assert!(rms < 0.01, "{shape:?} is off by {rms}");
        }
    }
}

#[test]
fn fixed_point_energy_and_pooling_follow_the_reference() {
    let (pixels, shape) = (dots(20, 33), shape(2.0, 90.0, 1.0, None));
    let (ours, exact) = (
        filtered::<Fixed>(shape, &pixels),
        shape.filter(pixels.view()),
    );
    let (phase, semisaturation) = (Complex::unit(Real::from_int(2)), Real::from_int(3));
    let mut energies = Vec::new();
    let exact_energies = Array2::from_shape_fn((20, 32), |(y, x)| {
        let (left, right) = (exact[[y, x]], exact[[y, x + 1]]);
        let (our_left, our_right) = (ours[y * 33 + x], ours[y * 33 + x + 1]);
        let cells = Binocular::new(our_left, our_right);
        let correlation = f64::from(cells.correlation(phase, semisaturation).to_f32());
        assert!(
            (correlation - reference::binocular_correlation(left, right, 2.0, 3.0)).abs() < 3e-4
        );
        let frequency = f64::from(our_left.frequency(our_right).to_f32());
        assert!((frequency - reference::instantaneous_frequency(left, right)).abs() < 2e-3);
        energies.push(cells.energy(phase));
        reference::binocular_energy(left, right, 2.0)
    });

    let window = Window::new(1.5);
    let mut workspace = vec![0; window.workspace_bytes::<Fixed>(32)];
    let mut pool = Pool::<Fixed>::new(window, 32, &mut workspace).unwrap();
    let mut pooled = Vec::new();
    for row in energies.chunks(32) {
        pooled.extend_from_slice(pool.push(row).unwrap().unwrap_or_default());
    }
    while let Some(row) = pool.flush() {
        pooled.extend_from_slice(row);
    }
    assert_eq!(pooled.len(), energies.len());
    for (ours, exact) in pooled
        .iter()
        .zip(reference::pool(exact_energies.view(), 1.5))
    {
        assert!(
            (f64::from(ours.to_f32()) / exact - 1.0).abs() < 1e-4,
            "{ours:?} for {exact}"
        );
    }
}
