//! The named values of a calibration file, read as numbers and matrices.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::path::Path;
use std::rc::Rc;

use glam::{DAffine3, DMat3, DMat4};
use horopter_core::Config;

use crate::{Error, Result};

/// The longest name, with those of the collections around it.
const MAX_NAME_BYTES: usize = 512;

/// How far from orthonormal a rotation may be. It allows for three printed decimals.
const ROTATION_TOLERANCE: f64 = 5e-3;

/// Values by name. `outer/inner` names a nested one. Case and punctuation in a name do not count.
#[derive(Debug, Default)]
pub(super) struct Fields(HashMap<String, Field>);

/// A scalar, or all the scalars of a list.
#[derive(Debug)]
pub(super) struct Field {
    name: String,
    value: String,
    file: Option<Rc<Path>>,
    position: usize,
    contradicted: bool,
}

fn key(name: &str) -> String {
    name.replace(['_', '.', '-', ' '], "").to_ascii_lowercase()
}

impl Fields {
    pub fn insert(&mut self, path: &[&str], value: &str) -> Result<()> {
        if path.iter().map(|name| name.len()).sum::<usize>() > MAX_NAME_BYTES {
            return Err(Error::Invalid(format!(
                "a name is longer than the limit of {MAX_NAME_BYTES} bytes"
            )));
        }
        self.add(Field {
            name: path.join("/").trim().to_owned(),
            value: value.split_whitespace().collect::<Vec<_>>().join(" "),
            file: None,
            position: self.0.len(),
            contradicted: false,
        });
        Ok(())
    }

    /// Takes in the fields of `file`, which is then blamed for their faults.
    pub fn absorb(&mut self, other: Self, file: &Path) {
        let file = Some(Rc::from(file));
        for field in other.0.into_values() {
            let file = file.clone();
            self.add(Field { file, ..field });
        }
    }

    fn add(&mut self, field: Field) {
        match self.0.entry(key(&field.name)) {
            Entry::Occupied(mut first) => {
                first.get_mut().contradicted |= first.get().value != field.value;
            }
            Entry::Vacant(entry) => drop(entry.insert(field)),
        }
    }

    /// The first of the names, separated by `|`, that is present. A matrix's value is its `data`.
    pub fn find(&self, names: &str) -> Option<&Field> {
        let get = |name: &str| self.0.get(&key(name));
        let mut names = names.split('|');
        names.find_map(|name| get(&format!("{name}/data")).or_else(|| get(name)))
    }

    /// As [`find`](Self::find), for a field that must be there.
    pub fn get(&self, names: &str) -> Result<&Field> {
        let usual = names.split('|').next().unwrap_or(names);
        let missing = || Error::Invalid(format!("`{usual}` is missing"));
        self.find(names).ok_or_else(missing)
    }

    /// The collections that hold a field called `name`, in the file's order.
    pub fn sections_with(&self, name: &str) -> Vec<&str> {
        let mut fields: Vec<_> = self.0.values().collect();
        fields.sort_by_key(|field| field.position);
        let parts = fields.iter().filter_map(|f| f.name.rsplit_once('/'));
        let holders = parts.filter(|(_, last)| key(last) == key(name));
        holders.map(|(section, _)| section).collect()
    }

    /// A width and a height that are fields of their own, if either is there.
    pub fn size(&self, width: &str, height: &str) -> Result<Option<(usize, usize)>> {
        if self.find(width).or(self.find(height)).is_none() {
            return Ok(None);
        }
        let side = |names| self.get(names)?.sides().map(|[side]| side);
        Ok(Some((side(width)?, side(height)?)))
    }
}

impl Field {
    pub fn fault(&self, cause: impl std::fmt::Display) -> Error {
        let name = self.name.strip_suffix("/data").unwrap_or(&self.name);
        let error = Error::Invalid(format!("`{name}` {cause}"));
        match &self.file {
            Some(file) => error.in_file(file),
            None => error,
        }
    }

    pub fn text(&self) -> Result<&str> {
        match self.contradicted {
            true => Err(self.fault("is given twice, with different values")),
            false => Ok(self.value.trim_matches('"')),
        }
    }

    pub fn numbers(&self) -> Result<Vec<f64>> {
        let words = self.text()?.split([' ', ';', '[', ']']);
        // A comma inside a word may be a decimal one, so it separates nothing.
        let words = words.map(|word| word.trim_end_matches(','));
        let number = |word: &str| match word.parse::<f64>() {
            Ok(number) if number.abs() < 1e12 => Ok(number),
            _ => Err(self.fault(format_args!(
                "has `{word:.24}` where a finite number, written like -1.5e-3, is needed"
            ))),
        };
        words.filter(|word| !word.is_empty()).map(number).collect()
    }

    pub fn array<const N: usize>(&self) -> Result<[f64; N]> {
        self.numbers()?.try_into().map_err(|numbers: Vec<f64>| {
            self.fault(format_args!("has {} numbers but needs {N}", numbers.len()))
        })
    }

    pub fn sides<const N: usize>(&self) -> Result<[usize; N]> {
        let (sides, limit) = (self.array::<N>()?, Config::MAX_SIDE);
        let fits = |side: &f64| side.fract() == 0.0 && (1.0..=limit as f64).contains(side);
        match sides.iter().all(fits) {
            true => Ok(sides.map(|side| side as usize)),
            false => Err(self.fault(format_args!("must be 1 to {limit} whole pixels"))),
        }
    }

    /// `[fx skew cx; 0 fy cy; 0 0 1]`
    pub fn camera_matrix(&self) -> Result<DMat3> {
        self.checked_camera(self.array()?)
    }

    pub fn checked_camera(&self, rows: [f64; 9]) -> Result<DMat3> {
        match rows {
            [fx, _, _, 0.0, fy, _, 0.0, 0.0, 1.0] if fx >= 1.0 && fy >= 1.0 => {
                Ok(DMat3::from_cols_array(&rows).transpose())
            }
            _ => Err(self.fault(
                "is no camera matrix: it must be fx 0 cx, 0 fy cy, 0 0 1, \
                 with focal lengths in pixels",
            )),
        }
    }

    /// A 3x3 matrix, or a rotation vector.
    pub fn rotation(&self) -> Result<DMat3> {
        if let Ok(vector) = self.array::<3>() {
            return Ok(DMat3::from_quat(glam::DQuat::from_scaled_axis(
                vector.into(),
            )));
        }
        self.checked_rotation(DMat3::from_cols_array(&self.array()?).transpose())
    }

    /// A 4x4 rigid transform.
    pub fn pose(&self) -> Result<DAffine3> {
        let matrix = DMat4::from_cols_array(&self.array()?).transpose();
        if matrix.row(3) != glam::DVec4::W {
            return Err(self.fault("is no rigid transform: its last row must be 0 0 0 1"));
        }
        let pose = DAffine3::from_mat4(matrix);
        self.checked_rotation(pose.matrix3).map(|_| pose)
    }

    fn checked_rotation(&self, matrix: DMat3) -> Result<DMat3> {
        let square = matrix * matrix.transpose();
        match square.abs_diff_eq(DMat3::IDENTITY, ROTATION_TOLERANCE) && matrix.determinant() > 0.0
        {
            true => Ok(matrix),
            false => Err(self.fault("holds no rotation: its rows are not orthonormal")),
        }
    }
}
