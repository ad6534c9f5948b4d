//! Solid textures: the linear colour at each point of an object, given in metres.

use glam::{Vec3, Vec3Swizzles, vec3};

pub(super) enum Texture {
    /// Floorboards that run along z.
    Boards,
    /// Running bond on upright faces.
    Bricks,
    /// A slatted wooden case of this size, with a frame.
    Crate(Vec3),
    /// Two stones swirled together.
    Marble(Vec3, Vec3),
    /// Worn paint, in level bands of two colours and this height.
    Bands(Vec3, Vec3, f32),
}

impl Texture {
    pub fn colour(&self, point: Vec3) -> Vec3 {
        match *self {
            Self::Boards => {
                let (board, seam) = tile(point.z / 1.4, point.x / 0.2, [0.006, 0.04]);
                let grain = fractal(point * vec3(34.0, 1.0, 5.0) + 9.0 * board);
                let wood = vec3(0.26, 0.13, 0.05).lerp(vec3(0.72, 0.47, 0.24), grain);
                wood * if seam { 0.35 } else { 0.75 + 0.4 * board }
            }
            Self::Bricks => {
                let (brick, seam) = tile((point.x + point.z) / 0.34, point.y / 0.13, [0.05, 0.13]);
                let clay = vec3(0.30, 0.09, 0.06).lerp(vec3(0.55, 0.25, 0.14), brick);
                let colour = if seam { vec3(0.52, 0.48, 0.42) } else { clay };
                colour * (0.5 + fractal(point * 14.0))
            }
            Self::Crate(size) => {
                let inset = size / 2.0 - (point + size.y / 2.0 * Vec3::Y).abs();
                // On any face one inset is zero; the middle one is the distance to an edge.
                let edge = inset.element_sum() - inset.min_element() - inset.max_element();
                let slat = (point.y / 0.11).rem_euclid(1.0);
                let shade = match edge {
                    ..0.06 => 1.1,
                    _ if edge < 0.072 || (slat < 0.1 && inset.y > 0.01) => 0.3,
                    _ => 0.8,
                };
                let grain = fractal(point * vec3(13.0, 36.0, 13.0));
                shade * vec3(0.36, 0.22, 0.08).lerp(vec3(0.90, 0.72, 0.40), grain)
            }
            Self::Marble(stone, vein) => {
                let swirl = (14.0 * point.xy().element_sum() + 22.0 * fractal(point * 5.0)).sin();
                stone.lerp(vein, swirl.powi(6)) * (0.65 + 0.7 * fractal(point * 30.0))
            }
            Self::Bands(first, second, height) => {
                let band = (point.y / height).rem_euclid(2.0);
                let paint = if band < 1.0 { second } else { first };
                paint * (0.45 + 1.1 * fractal(point * 24.0))
            }
        }
    }
}

/// For rows of staggered unit tiles: a value from 0 to 1 that each has to itself, and whether the
/// point is in a seam.
fn tile(along: f32, across: f32, seam: [f32; 2]) -> (f32, bool) {
    let along = along + 0.45 * across.floor();
    let in_seam = along.rem_euclid(1.0) < seam[0] || across.rem_euclid(1.0) < seam[1];
    (hash(vec3(along, across, 0.0).floor()), in_seam)
}

/// Three octaves of value noise, from 0 to 1.
fn fractal(point: Vec3) -> f32 {
    0.45 * noise(point) + 0.33 * noise(2.1 * point.yzx()) + 0.22 * noise(4.3 * point.zxy())
}

fn noise(point: Vec3) -> f32 {
    let (cell, within) = (point.floor(), point.fract_gl());
    let eased = within * within * (3.0 - 2.0 * within);
    let corner = |index: u8| {
        let corner = Vec3::from_array([1, 2, 4].map(|bit| f32::from(index & bit != 0)));
        hash(cell + corner) * (1.0 - corner - eased).abs().element_product()
    };
    (0..8).map(corner).sum()
}

/// A value from 0 to 1 for each lattice point.
fn hash(cell: Vec3) -> f32 {
    let stir = |state: u32, value: f32| {
        let state = (state ^ value as i32 as u32).wrapping_mul(0x9e37_79b1);
        state ^ state >> 15
    };
    let state = [cell.x, cell.y, cell.z, 0.0]
        .into_iter()
        .fold(0x5bd1_e995, stir);
    state as f32 / u32::MAX as f32
}
