//! Where rays meet solids. Each solid stands on its own origin, with y pointing down.

use glam::{Vec3, Vec3Swizzles, vec3};

#[derive(Clone, Copy)]
pub(super) struct Ray {
    pub origin: Vec3,
    pub direction: Vec3,
}

impl Ray {
    pub fn at(self, distance: f32) -> Vec3 {
        self.origin + distance * self.direction
    }
}

/// Sizes are in metres.
pub(super) enum Shape {
    Ball {
        radius: f32,
    },
    Block {
        size: Vec3,
    },
    /// A cone, a cylinder or anything between, by the radii of its ends.
    Frustum {
        base: f32,
        top: f32,
        height: f32,
    },
}

impl Shape {
    /// How far along a ray from outside the surface is, and the direction that it faces there.
    pub fn hit(&self, ray: Ray) -> Option<(f32, Vec3)> {
        let Ray { origin, direction } = ray;
        let hit = match *self {
            Self::Ball { radius } => {
                let from = origin + radius * Vec3::Y;
                let beyond = from.length_squared() - radius * radius;
                let distance = entry(direction.length_squared(), from.dot(direction), beyond)?;
                (distance, from + distance * direction)
            }
            Self::Block { size } => {
                let from = origin + size.y / 2.0 * Vec3::Y;
                let (middle, reach) = (-from / direction, size / 2.0 / direction.abs());
                let (enters, leaves) = (middle - reach, middle + reach);
                let distance = Some(enters.max_element()).filter(|&d| d <= leaves.min_element())?;
                let face = enters.cmpeq(Vec3::splat(distance));
                (distance, Vec3::select(face, -direction, Vec3::ZERO))
            }
            Self::Frustum { base, top, height } => {
                let lid = -(origin.y + height) / direction.y;
                if direction.y > 0.0 && ray.at(lid).xz().length() < top {
                    (lid, Vec3::NEG_Y)
                } else {
                    let flare = (base - top) / height;
                    let (radius, growth) = (base + flare * origin.y, flare * direction.y);
                    let distance = entry(
                        direction.xz().length_squared() - growth * growth,
                        origin.xz().dot(direction.xz()) - radius * growth,
                        origin.xz().length_squared() - radius * radius,
                    )?;
                    let point = Some(ray.at(distance)).filter(|p| (-height..0.0).contains(&p.y))?;
                    (
                        distance,
                        vec3(point.x, -flare * point.xz().length(), point.z),
                    )
                }
            }
        };
        Some(hit).filter(|&(distance, _)| distance > 0.0)
    }
}

/// The root at which `a t² + 2 b t + c` turns negative.
fn entry(a: f32, b: f32, c: f32) -> Option<f32> {
    let discriminant = b * b - a * c;
    (discriminant > 0.0).then(|| (-b - discriminant.sqrt()) / a)
}
