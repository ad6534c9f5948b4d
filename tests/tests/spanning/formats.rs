//! Real images and truth files, against figures that OpenCV and NumPy give for them.

use horopter::formats::{self, Layout, ReadOptions, Source};
use horopter::{Holes, Options};
use horopter_tests::data;
use ndarray::{Array2, s};

fn file(name: &str) -> std::path::PathBuf {
    data("formats").join(name)
}

/// The mean of the finite values in the upper half, which tells a flipped image from the true one.
fn upper_mean<T: Copy + Into<f64>>(image: &Array2<T>) -> f64 {
    let upper = image.slice(s![..image.nrows() / 2, ..]);
    let values = upper.iter().map(|&value| value.into());
    ndarray::Array1::from_iter(values.filter(|value| value.is_finite()))
        .mean()
        .unwrap()
}

#[test]
#[cfg_attr(not(real_data), ignore = "set HOROPTER_DATA")]
fn views_have_the_size_and_brightness_that_opencv_finds() {
    for (name, shape, mean) in [
        ("kitti/image_2_000046_10.png", (375, 1242), 128.80),
        ("kitti/image_3_000046_10.png", (375, 1242), 131.65),
        ("mcu/delft-single/board1-corridor.bmp", (96, 256), 143.03),
        ("mcu/delft-single/board1-pole.bmp", (96, 256), 123.99),
        ("mcu/delft-single/board2-screen.bmp", (96, 256), 115.99),
        ("mcu/esp32cam/left_eye_30cm.jpg", (296, 400), 112.92),
        ("mcu/esp32cam/right_eye_30cm.jpg", (296, 400), 134.25),
        ("middlebury/motorcycle/im0.png", (497, 741), 98.76),
        ("middlebury/motorcycle/im1.png", (497, 741), 98.03),
        ("pnm/depth.pgm", (424, 512), 19.30),
        ("pnm/im2.ppm", (383, 434), 75.52),
        ("pnm/im6.ppm", (383, 434), 75.78),
        ("unrectified/bumblebee/chair01_left.jpg", (480, 640), 80.23),
        ("unrectified/bumblebee/chair01_right.jpg", (480, 640), 82.93),
        (
            "unrectified/bumblebee/garden01_left.jpg",
            (480, 640),
            108.84,
        ),
        (
            "unrectified/bumblebee/garden01_right.jpg",
            (480, 640),
            109.72,
        ),
        ("unrectified/bumblebee/stones01_left.jpg", (480, 640), 64.51),
        (
            "unrectified/bumblebee/stones01_right.jpg",
            (480, 640),
            64.92,
        ),
        ("unrectified/euroc/cam0.png", (480, 752), 135.66),
        ("unrectified/euroc/cam1.png", (480, 752), 122.58),
        ("unrectified/opencv-xml/left1.png", (480, 640), 155.98),
        ("unrectified/opencv-xml/right1.png", (480, 640), 144.91),
    ] {
        let grey = formats::read_grey(file(name)).unwrap();
        assert_eq!(grey.dim(), shape, "{name}");
        // OpenCV truncates the luma of a PNG, where this library rounds.
        let difference = upper_mean(&grey) - mean;
        assert!(difference.abs() < 0.6, "{name} is off by {difference}");
    }
}

#[test]
#[cfg_attr(not(real_data), ignore = "set HOROPTER_DATA")]
fn truth_files_hold_the_values_that_numpy_finds() {
    for (name, scale, known, mean) in [
        (
            "middlebury/motorcycle/disp0GT.pfm",
            None,
            360_593,
            27.135_955,
        ),
        ("middlebury/artl/disp0GT.pfm", None, 95_949, 27.359_873),
        ("eth3d/disp0.pfm", None, 164_541, 9.947_935),
        ("kitti/disp_occ_0_000046_10.png", None, 55_068, 13.801_577),
        ("pnm/disp2.pgm", Some(8.0), 166_222, 5.765_743),
    ] {
        let truth = formats::read_disparity(file(name), scale).unwrap();
        assert_eq!(
            truth.iter().filter(|d| d.is_finite()).count(),
            known,
            "{name}"
        );
        assert!((upper_mean(&truth) - mean).abs() < 1e-5, "{name}");
    }
    let mask = formats::read_mask(file("middlebury/motorcycle/mask0nocc.png")).unwrap();
    assert_eq!(mask.iter().filter(|&&scored| scored).count(), 319_078);
}

#[test]
#[cfg_attr(not(real_data), ignore = "set HOROPTER_DATA")]
fn a_depth_image_is_not_taken_for_disparity() {
    let error = formats::read_disparity(file("pnm/depth.pgm"), None).unwrap_err();
    assert!(
        error.to_string().contains("if it is a disparity map"),
        "{error}"
    );
}

#[test]
#[cfg_attr(not(real_data), ignore = "set HOROPTER_DATA")]
fn pairs_as_published_match_their_truth() {
    for (folder, [left, right, truth], scale, max) in [
        ("pnm", ["im2.ppm", "im6.ppm", "disp2.pgm"], Some(8.0), 23),
        (
            "middlebury/motorcycle",
            ["im0.png", "im1.png", "disp0GT.pfm"],
            None,
            69,
        ),
        (
            "kitti",
            [
                "image_2_000046_10.png",
                "image_3_000046_10.png",
                "disp_occ_0_000046_10.png",
            ],
            None,
            79,
        ),
    ] {
        let [left, right, truth] = [left, right, truth].map(|name| file(folder).join(name));
        let (left, right) = Source::Views { left, right }
            .read(&ReadOptions::default())
            .unwrap();
        let map = horopter::disparity(left.view(), right.view(), &Options::new(0..=max)).unwrap();
        let truth = formats::read_disparity(truth, scale).unwrap();
        let score = horopter::evaluate(map.disparity.view(), truth.view(), None, Holes::Fill);
        let score = score.unwrap();
        assert!(score.median_error < 0.6, "{folder}\n{score}");
    }
}

#[test]
#[cfg_attr(not(real_data), ignore = "set HOROPTER_DATA")]
fn the_delft_folder_has_twenty_frames_beside_its_logs() {
    let (path, layout) = (file("mcu/delft-seq"), Layout::SideBySide);
    let options = ReadOptions::default();
    let listing = Source::Frame { path, layout }.list(&options).unwrap();
    assert_eq!((listing.frames.len(), listing.ignored.len()), (20, 2));
    for (number, frame) in (41..).zip(&listing.frames) {
        assert!(frame.paths()[0].ends_with(format!("{number}.bmp")));
        assert_eq!(frame.read(&options).unwrap().0.dim(), (96, 128));
    }
}
