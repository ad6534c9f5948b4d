//! Where a ray lands in a camera's image.

use glam::{DMat3, DVec2, DVec3};

/// The widest ray of a pinhole model, as a tangent: 80 degrees off the axis.
const WIDEST_TANGENT: f64 = 5.67;

/// Steps in the search for the radius at which a distortion polynomial turns back.
const FOLD_STEPS: u32 = 1000;

/// Distortion terms, in OpenCV's order.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Distortion {
    /// k1, k2, p1, p2, k3, k4, k5, k6, s1, s2, s3, s4, τx, τy: the model of Brown (1966) with
    /// rational, thin-prism and tilt terms.
    Pinhole([f64; 14]),
    /// k1 to k4 of Kannala and Brandt (2006).
    Equidistant([f64; 4]),
}

impl Distortion {
    /// The factor by which a tangent (pinhole) or an angle (equidistant) grows.
    fn gain(&self, radius: f64) -> f64 {
        let series = |terms: &[f64]| {
            let horner = |sum, term| (sum + term) * radius * radius;
            1.0 + terms.iter().rev().fold(0.0, horner)
        };
        match *self {
            Self::Pinhole([k1, k2, _, _, k3, k4, k5, k6, ..]) => {
                series(&[k1, k2, k3]) / series(&[k4, k5, k6])
            }
            Self::Equidistant(terms) => series(&terms),
        }
    }
}

/// A camera's intrinsic parameters.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Lens {
    pub matrix: DMat3,
    distortion: Distortion,
    /// A fitted polynomial turns back somewhere beyond the data, and would show the middle of the
    /// image again. From this radius on its gain is held.
    fold: f64,
}

impl Lens {
    pub fn new(matrix: DMat3, distortion: Distortion) -> Self {
        let radius = |step| WIDEST_TANGENT * f64::from(step) / f64::from(FOLD_STEPS);
        let distorted = |step| radius(step) * distortion.gain(radius(step));
        let rises = |&step: &u32| distorted(step) > distorted(step - 1) && distorted(step) < 1e3;
        let last = (1..=FOLD_STEPS).take_while(rises).last();
        Self {
            matrix,
            distortion,
            fold: radius(last.unwrap_or(0)),
        }
    }

    pub fn principal_point(&self) -> DVec2 {
        self.matrix.z_axis.truncate()
    }

    /// The pixel that a ray in the camera's frame lands on.
    pub fn project(&self, ray: DVec3) -> DVec2 {
        let off_axis = ray.truncate().length();
        let (direction, angle) = (ray.truncate().normalize_or(DVec2::X), off_axis.atan2(ray.z));
        let radial = |radius: f64| direction * radius * self.distortion.gain(radius.min(self.fold));
        let point = match self.distortion {
            Distortion::Equidistant(_) => radial(angle),
            Distortion::Pinhole([_, _, p1, p2, .., s1, s2, s3, s4, tilt_x, tilt_y]) => {
                let tangent = angle.min(WIDEST_TANGENT.atan()).tan();
                let (DVec2 { x, y }, r2) = (direction * tangent, tangent * tangent);
                let tangential = DVec2::new(
                    2.0 * p1 * x * y + p2 * (r2 + 2.0 * x * x),
                    2.0 * p2 * x * y + p1 * (r2 + 2.0 * y * y),
                );
                let prism = DVec2::new(s1 + s2 * r2, s3 + s4 * r2) * r2;
                tilt(radial(tangent) + tangential + prism, tilt_x, tilt_y)
            }
        };
        (self.matrix * point.extend(1.0)).truncate()
    }
}

/// Projects onto a sensor that is turned about x and then y (Louhichi et al., 2007).
fn tilt(point: DVec2, about_x: f64, about_y: f64) -> DVec2 {
    let rotation = DMat3::from_rotation_y(-about_y) * DMat3::from_rotation_x(-about_x);
    let (turned, axis) = (rotation * point.extend(1.0), rotation.z_axis);
    turned.truncate() * axis.z / turned.z - axis.truncate()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lens(distortion: Distortion) -> Lens {
        let columns = [500.0, 0.0, 0.0, 0.0, 510.0, 0.0, 320.0, 240.0, 1.0];
        Lens::new(DMat3::from_cols_array(&columns), distortion)
    }

    /// The expected pixels are from `cv2.projectPoints` and `cv2.fisheye.projectPoints`.
    #[test]
    fn both_models_agree_with_opencv() {
        let pinhole = lens(Distortion::Pinhole([
            -0.2, 0.05, 0.001, -0.002, 0.01, 0.03, -0.02, 0.004, 0.003, -0.001, 0.002, 0.0005,
            0.02, -0.03,
        ]));
        let fisheye = lens(Distortion::Equidistant([-0.01, 0.05, -0.07, 0.03]));
        for (lens, ray, pixel) in [
            (&pinhole, [0.0, 0.0, 1.0], [320.0, 240.0]),
            (&pinhole, [0.5, -0.3, 1.0], [554.20239, 97.471002]),
            (&pinhole, [-1.2, 0.9, 2.0], [52.656296, 445.330566]),
            (&fisheye, [0.0, 0.0, 1.0], [320.0, 240.0]),
            (&fisheye, [0.5, -0.3, 1.0], [546.28005, 101.516609]),
            (&fisheye, [-2.0, 1.0, 1.0], [-196.522602, 503.426527]),
        ] {
            let found = lens.project(DVec3::from(ray));
            assert!(found.distance(DVec2::from(pixel)) < 1e-5, "{found}");
        }
    }

    #[test]
    fn a_polynomial_that_turns_back_shows_no_second_image() {
        let mut terms = [0.0; 14];
        terms[0] = -0.5;
        let lens = lens(Distortion::Pinhole(terms));
        let column = |step: i32| lens.project(DVec3::new(0.1 * f64::from(step), 0.0, 1.0)).x;
        assert!((0..50).all(|step| column(step + 1) > column(step)));
    }
}
