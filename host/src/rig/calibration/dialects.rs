//! What each tool calls the parts of a calibration.

use glam::{DAffine3, DMat3, DVec2};

use super::fields::{Field, Fields};
use super::{CalibrationOptions, LensModel};
use crate::rig::lens::{Distortion, Lens};
use crate::{Error, Result};

/// What a file says about one camera.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Camera {
    pub name: String,
    pub lens: Option<Lens>,
    /// Of its own images.
    pub size: Option<(usize, usize)>,
    /// From the rig's frame to this camera's.
    pub pose: Option<DAffine3>,
    pub rectified: Option<Rectified>,
}

/// The ideal camera that stands in for a real one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Rectified {
    /// From the real camera's frame to this one's.
    pub rotation: DMat3,
    pub matrix: DMat3,
    /// Where it is in the plane of the rectified cameras.
    pub position: DVec2,
    pub size: Option<(usize, usize)>,
}

/// A calibration format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Dialect {
    OpenCv,
    Ros,
    RosIni,
    Kalibr,
    Euroc,
    Middlebury,
    Kitti,
}

impl Dialect {
    pub fn recognise(fields: &Fields) -> Result<Self> {
        let marks = [
            (Self::Kalibr, "cam0/intrinsics|cam0/camera_model"),
            (Self::Euroc, "T_BS"),
            (Self::Middlebury, "cam0|doffs"),
            (Self::Kitti, "P_rect_00|P_rect_02|calib_time|P0"),
            (Self::RosIni, "image/width"),
            (Self::Ros, "projection_matrix|camera_matrix|P"),
            (Self::OpenCv, &format!("{}|R|T|P1", opencv_names("M", 0))),
            (Self::OpenCv, &opencv_names("M", 1)),
        ];
        let found = marks.iter().find(|(_, names)| fields.find(names).is_some());
        found.map(|&(dialect, _)| dialect).ok_or_else(|| {
            Error::invalid(
                "this is not a stereo calibration from OpenCV, ROS, Kalibr, EuRoC, Middlebury \
                 or KITTI",
            )
        })
    }

    /// Metres in the format's unit of length.
    pub fn unit(self) -> Option<f64> {
        match self {
            Self::OpenCv => None,
            Self::Middlebury => Some(0.001),
            _ => Some(1.0),
        }
    }

    /// The cameras that a file, or OpenCV's files together, describe.
    pub fn cameras(self, fields: &Fields, options: &CalibrationOptions) -> Result<Vec<Camera>> {
        let while_present = |names: fn(usize) -> String| {
            (0..).take_while(move |&i| fields.find(&names(i)).is_some())
        };
        match self {
            Self::OpenCv => (0..2).map(|i| opencv(fields, i, options)).collect(),
            Self::Ros => Ok(vec![ros(fields)?]),
            Self::RosIni => {
                let sections = fields.sections_with("camera matrix").into_iter();
                sections.map(|name| ros_ini(fields, name)).collect()
            }
            Self::Kalibr => {
                let mut pose = DAffine3::IDENTITY;
                let chain = while_present(|i| format!("cam{i}")).map(|i| {
                    if i > 0 {
                        pose = fields.get(&format!("cam{i}/T_cn_cnm1"))?.pose()? * pose;
                    }
                    aslam(fields, &format!("cam{i}/"), pose)
                });
                chain.collect()
            }
            Self::Euroc => Ok(vec![aslam(
                fields,
                "",
                fields.get("T_BS")?.pose()?.inverse(),
            )?]),
            Self::Middlebury => middlebury(fields),
            Self::Kitti => (0..4).map(|i| kitti(fields, i)).collect(),
        }
    }
}

/// The names that OpenCV's samples and tutorials give to a matrix of the left (0) or right camera.
fn opencv_names(matrix: &str, camera: usize) -> String {
    let stems: &[&str] = match matrix {
        "M" => &["M", "K", "CM", "cameraMatrix", "mtx"],
        "D" => &["D", "distCoeffs", "dist", "distortion"],
        _ => &[matrix],
    };
    let (side, number) = (["left", "right"][camera], camera + 1);
    let letter = &side[..1];
    let names = |stem| format!("{stem}{number}|{stem}{letter}|{stem}{side}|{side}{stem}");
    stems.iter().map(names).collect::<Vec<_>>().join("|")
}

fn opencv(fields: &Fields, camera: usize, options: &CalibrationOptions) -> Result<Camera> {
    let get = |matrix| fields.get(&opencv_names(matrix, camera));
    let advise = |error| {
        let advice = "OpenCV's intrinsics and extrinsics are often two files, so give both";
        Error::Invalid(format!("{error}; {advice}"))
    };
    let size = match fields.find("imageSize|size|resolution") {
        Some(size) => Some(size.sides()?.into()),
        None => fields.size(
            "image_width|width|left.width",
            "image_height|height|left.height",
        )?,
    };
    let mut found = Camera {
        size,
        ..Camera::default()
    };
    match get("P") {
        Ok(projection) if options.rectified => {
            found.rectified = Some(rectified(projection, DMat3::IDENTITY, size)?);
            return Ok(found);
        }
        Ok(projection) => {
            found.rectified = Some(rectified(projection, get("R")?.rotation()?, size)?);
        }
        Err(_) if camera == 0 => found.pose = Some(DAffine3::IDENTITY),
        Err(_) => {
            let rotation = fields.get("R|rot").map_err(advise)?.rotation()?;
            let translation = fields.get("T|trans")?.array()?.into();
            found.pose = Some(DAffine3::from_mat3_translation(rotation, translation));
        }
    }
    let (matrix, terms) = (get("M").map_err(advise)?.camera_matrix()?, get("D")?);
    let model = match (fields.find("distortion_model"), options.lens) {
        (Some(name), _) => lens_model(name)?,
        (None, Some(model)) => model,
        (None, None) if terms.numbers()?.len() == 4 => {
            return Err(terms.fault(
                "has four terms, which either lens model may have; \
                 add --lens pinhole or --lens fisheye",
            ));
        }
        (None, None) => LensModel::Pinhole,
    };
    found.lens = Some(lens(matrix, model, terms)?);
    Ok(found)
}

/// The YAML of `camera_calibration`, or a printed `CameraInfo` message.
fn ros(fields: &Fields) -> Result<Camera> {
    let size = fields.size("image_width|width", "image_height|height")?;
    let model = fields.find("distortion_model").map(lens_model);
    let projection = fields.get("projection_matrix|P").map_err(|error| {
        Error::Invalid(format!("{error}, so this describes a camera but no pair"))
    })?;
    let rotation = fields.get("rectification_matrix|R")?.rotation()?;
    let name = fields.find("camera_name|header/frame_id").map(Field::text);
    Ok(Camera {
        name: name.transpose()?.unwrap_or_default().to_owned(),
        lens: Some(lens(
            fields.get("camera_matrix|K")?.camera_matrix()?,
            model.transpose()?.unwrap_or(LensModel::Pinhole),
            fields.get("distortion_coefficients|D")?,
        )?),
        size,
        pose: None,
        rectified: Some(rectified(projection, rotation, size)?),
    })
}

fn ros_ini(fields: &Fields, name: &str) -> Result<Camera> {
    let get = |field| fields.get(&format!("{name}/{field}"));
    let size = fields.size("image/width", "image/height")?;
    let (matrix, rotation) = (get("camera matrix")?, get("rectification")?.rotation()?);
    Ok(Camera {
        name: name.to_owned(),
        lens: Some(lens(
            matrix.camera_matrix()?,
            LensModel::Pinhole,
            get("distortion")?,
        )?),
        size,
        pose: None,
        rectified: Some(rectified(get("projection")?, rotation, size)?),
    })
}

/// A camera as Kalibr and EuRoC both write it.
fn aslam(fields: &Fields, prefix: &str, pose: DAffine3) -> Result<Camera> {
    let get = |field| fields.get(&format!("{prefix}{field}"));
    if let Ok(model) = get("camera_model") {
        let name = model.text()?;
        if !name.eq_ignore_ascii_case("pinhole") {
            return Err(model.fault(format_args!("is `{name:.24}`; only `pinhole` is supported")));
        }
    }
    let intrinsics = get("intrinsics")?;
    let [fx, fy, cx, cy] = intrinsics.array()?;
    let matrix = intrinsics.checked_camera([fx, 0.0, cx, 0.0, fy, cy, 0.0, 0.0, 1.0])?;
    let terms = get("distortion_coefficients").or_else(|_| get("distortion_coeffs"))?;
    Ok(Camera {
        lens: Some(lens(matrix, lens_model(get("distortion_model")?)?, terms)?),
        size: Some(get("resolution")?.sides()?.into()),
        pose: Some(pose),
        ..Camera::default()
    })
}

fn middlebury(fields: &Fields) -> Result<Vec<Camera>> {
    let size = fields.size("width", "height")?;
    let left = fields.get("cam0")?.camera_matrix()?;
    let mut right = fields.get("cam1")?.camera_matrix()?;
    if let Some(offset) = fields.find("doffs") {
        right.z_axis.x = left.z_axis.x + offset.array::<1>()?[0];
    }
    let [baseline] = fields.get("baseline")?.array()?;
    let camera = |(matrix, x)| Camera {
        rectified: Some(Rectified {
            rotation: DMat3::IDENTITY,
            matrix,
            position: DVec2::new(x, 0.0),
            size,
        }),
        ..Camera::default()
    };
    Ok([(left, 0.0), (right, baseline)].map(camera).into())
}

/// From `calib_cam_to_cam.txt`, or the bare projections of the odometry and object sets.
fn kitti(fields: &Fields, camera: usize) -> Result<Camera> {
    let get = |stem| fields.get(&format!("{stem}_0{camera}"));
    if let Some(projection) = fields.find(&format!("P{camera}")) {
        return Ok(Camera {
            rectified: Some(rectified(projection, DMat3::IDENTITY, None)?),
            ..Camera::default()
        });
    }
    let (rotation, size) = (get("R_rect")?.rotation()?, get("S_rect")?.sides()?.into());
    Ok(Camera {
        lens: Some(lens(
            get("K")?.camera_matrix()?,
            LensModel::Pinhole,
            get("D")?,
        )?),
        size: Some(get("S")?.sides()?.into()),
        rectified: Some(rectified(get("P_rect")?, rotation, Some(size))?),
        ..Camera::default()
    })
}

/// From a 3x4 projection, whose last column is the focal length times minus the position.
fn rectified(field: &Field, rotation: DMat3, size: Option<(usize, usize)>) -> Result<Rectified> {
    let [fx, skew, cx, tx, a, fy, cy, ty, b, c, one, _] = field.array()?;
    Ok(Rectified {
        rotation,
        matrix: field.checked_camera([fx, skew, cx, a, fy, cy, b, c, one])?,
        position: -DVec2::new(tx / fx, ty / fy),
        size,
    })
}

fn lens_model(field: &Field) -> Result<LensModel> {
    match field.text()?.to_ascii_lowercase().as_str() {
        "plumb_bob" | "rational_polynomial" | "radtan" | "radial-tangential" | "none" => {
            Ok(LensModel::Pinhole)
        }
        "equidistant" | "equi" | "fisheye" => Ok(LensModel::Fisheye),
        name => Err(field.fault(format_args!(
            "is `{name:.24}`; the models supported are plumb_bob, rational_polynomial, radtan \
             and equidistant"
        ))),
    }
}

fn lens(matrix: DMat3, model: LensModel, field: &Field) -> Result<Lens> {
    let terms = field.numbers()?;
    let term = |i: usize| terms.get(i).copied().unwrap_or(0.0);
    let distortion = match (model, terms.len()) {
        (LensModel::Pinhole, 0 | 4 | 5 | 8 | 12 | 14) => {
            Distortion::Pinhole(std::array::from_fn(term))
        }
        // ROS pads the four to five.
        (LensModel::Fisheye, 4 | 5) if term(4) == 0.0 => {
            Distortion::Equidistant(std::array::from_fn(term))
        }
        (_, count) => {
            return Err(field.fault(format_args!(
                "has {count} terms; a pinhole lens has 4, 5, 8, 12 or 14, and a fisheye 4"
            )));
        }
    };
    Ok(Lens::new(matrix, distortion))
}
