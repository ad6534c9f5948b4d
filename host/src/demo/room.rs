//! What stands where, and how it is lit. Surfaces are matt, so both cameras see one colour.

use glam::{Mat3, Vec3, vec3};

use super::shape::{Ray, Shape};
use super::texture::Texture;

/// The middle of the lamp, and the length of its sides, in metres.
const LAMP: Vec3 = vec3(-2.6, -4.0, 0.6);
const LAMP_SIDE: f32 = 0.7;
const LAMPLIGHT: Vec3 = vec3(1.0, 0.93, 0.8);
const SKYLIGHT: Vec3 = vec3(0.26, 0.29, 0.36);

struct Object {
    shape: Shape,
    texture: Texture,
    position: Vec3,
    /// From the room's axes to the object's own.
    inward: Mat3,
}

impl Object {
    fn local(&self, ray: Ray) -> Ray {
        Ray {
            origin: self.inward * (ray.origin - self.position),
            direction: self.inward * ray.direction,
        }
    }
}

pub(super) struct Room(Vec<Object>);

impl Room {
    pub fn new() -> Self {
        let place = |(shape, texture), [x, up, z]: [f32; 3], turn: f32| Object {
            shape,
            texture,
            position: vec3(x, -up, z),
            inward: Mat3::from_rotation_y(turn),
        };
        let slab = |x, y, z, texture| {
            (
                Shape::Block {
                    size: vec3(x, y, z),
                },
                texture,
            )
        };
        let case = |x, y, z| slab(x, y, z, Texture::Crate(vec3(x, y, z)));
        let ball = |radius, stone| {
            (
                Shape::Ball { radius },
                Texture::Marble(stone, Vec3::splat(0.8)),
            )
        };
        let turned = |base, top, height, paint, band| {
            let texture = Texture::Bands(paint, Vec3::splat(0.75), band);
            (Shape::Frustum { base, top, height }, texture)
        };
        Self(vec![
            place(
                slab(40.0, 1.0, 40.0, Texture::Boards),
                [0.0, -1.0, 0.0],
                0.4,
            ),
            place(
                slab(40.0, 20.0, 1.0, Texture::Bricks),
                [0.0, 0.0, 7.3],
                0.25,
            ),
            place(case(0.95, 0.8, 0.9), [-1.55, 0.0, 4.9], 0.5),
            place(case(0.6, 0.55, 0.6), [-1.5, 0.8, 4.9], -0.2),
            place(case(0.55, 0.45, 0.55), [1.2, 0.0, 3.3], -0.6),
            place(ball(0.2, vec3(0.03, 0.33, 0.14)), [1.2, 0.45, 3.3], 0.0),
            place(ball(0.48, vec3(0.02, 0.16, 0.5)), [0.15, 0.0, 4.0], 0.0),
            place(ball(0.14, vec3(0.55, 0.03, 0.04)), [0.2, 0.0, 2.65], 1.0),
            place(
                turned(0.24, 0.03, 0.8, vec3(0.85, 0.17, 0.01), 0.16),
                [-0.75, 0.0, 2.95],
                0.0,
            ),
            place(
                turned(0.36, 0.36, 1.1, vec3(0.02, 0.3, 0.32), 0.221),
                [1.55, 0.0, 5.4],
                0.0,
            ),
            place(
                turned(0.07, 0.07, 1.7, vec3(0.75, 0.5, 0.02), 0.19),
                [-0.45, 0.0, 5.5],
                0.0,
            ),
        ])
    }

    /// How far along a ray the first surface is.
    pub fn distance(&self, ray: Ray) -> f32 {
        self.hit(ray)
            .map_or(f32::INFINITY, |(_, distance, _)| distance)
    }

    /// The light that comes back along a ray from the point of the lamp at `[-0.5..0.5; 2]`.
    pub fn light(&self, ray: Ray, lamp: [f32; 2]) -> Vec3 {
        let Some((object, distance, normal)) = self.hit(ray) else {
            return SKYLIGHT;
        };
        let normal = (object.inward.transpose() * normal).normalize();
        // Lifted off the surface, lest rounding make it shade itself.
        let origin = ray.at(distance) + 1e-3 * normal;
        let direction = LAMP + LAMP_SIDE * vec3(lamp[0], 0.0, lamp[1]) - origin;
        let facing = normal.dot(direction.normalize());
        let lit = facing > 0.0 && self.distance(Ray { origin, direction }) > 1.0;
        let direct = if lit { facing * LAMPLIGHT } else { Vec3::ZERO };
        let colour = object.texture.colour(object.local(ray).at(distance));
        colour * (direct + SKYLIGHT * (0.8 - 0.3 * normal.y))
    }

    fn hit(&self, ray: Ray) -> Option<(&Object, f32, Vec3)> {
        let hits = self.0.iter().filter_map(|object| {
            let (distance, normal) = object.shape.hit(object.local(ray))?;
            Some((object, distance, normal))
        });
        hits.min_by(|a, b| a.1.total_cmp(&b.1))
    }
}
