use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::scalar::AMPLITUDE;
use super::*;
use crate::Fixed;

fn divide(numerator: i32, denominator: i32) -> i32 {
    numerator / denominator
}

/// Every operation of a back end on the same operands.
fn results<L: Lanes<Number = Fixed>>(
    lanes: L,
    blocks: [Block<Fixed>; 3],
    lane: isize,
) -> (Vec<Block<Fixed>>, u8, [usize; 2]) {
    let [a, b, c] = blocks.each_ref().map(|block| lanes.load(block));
    let vectors = [
        lanes.add(a, b),
        lanes.sub(a, b),
        lanes.mean(a, b),
        lanes.half(a),
        lanes.max(a, b),
        lanes.flanks(a, b, c),
        lanes.peak(a),
        lanes.notch(a, lane),
    ];
    let peak = lanes.peak(lanes.max(a, b));
    let places = [a, b].map(|vector| lanes.find(vector, peak).min(LANES));
    (
        vectors.map(|vector| lanes.block(vector)).into(),
        lanes.first(a),
        places,
    )
}

fn any_responses() -> impl Strategy<Value = u32> {
    prop::array::uniform4(-1020..=1020_i32).prop_map(|responses| {
        let pool = 1 + responses.iter().map(|response| response.abs()).sum::<i32>();
        Fixed::normalise(responses, pool, divide)
    })
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 2000, ..ProptestConfig::default() })]

    #[test]
    fn tuned_lanes_give_the_portable_bits(blocks: [Block<Fixed>; 3], lane in -20..40_isize) {
        if let Some(&tuned) = Tuned::detect() {
            prop_assert_eq!(results(tuned, blocks, lane), results(Portable::NEW, blocks, lane));
        }
    }

    #[test]
    fn tuned_mismatch_gives_the_portable_bits(
        left in any_responses(),
        right in prop::array::uniform4(prop::array::uniform4(any_responses())),
    ) {
        if let Some(&tuned) = Tuned::detect() {
            let portable = Portable::<Fixed>::NEW;
            let expected = portable.block(portable.mismatch(left, right.each_ref()));
            prop_assert_eq!(tuned.block(tuned.mismatch(left, right.each_ref())), expected);
        }
    }
}

#[test]
fn tuned_division_is_exact_beside_every_whole_quotient() {
    let Some(&tuned) = Tuned::detect() else {
        return;
    };
    for denominator in 1..30_000 {
        for quotient in [1, 15, 16, ((1 << 23) - 1) / denominator] {
            for numerator in [quotient * denominator - 1, quotient * denominator] {
                assert_eq!(
                    tuned.divide(numerator, denominator),
                    numerator / denominator
                );
            }
        }
    }
}

#[test]
fn normalised_responses_are_rounded_without_bias() {
    let (mut worst, mut sum, mut squares, mut count) = (0.0_f64, 0.0, 0.0, 0.0);
    for pool in 1..=4 * 1020 + 20 {
        for response in -(pool - 1).min(1020)..=(pool - 1).min(1020) {
            let ours = Fixed::responses(Fixed::normalise([response, 0, 0, 0], pool, divide))[0];
            let error = f64::from(ours) - f64::from(AMPLITUDE * response) / f64::from(pool);
            (worst, count) = (worst.max(error.abs()), count + 1.0);
            (sum, squares) = (sum + error, squares + error * error);
        }
    }
    assert!(worst < 0.52, "{worst}");
    assert!((squares / count).sqrt() < 0.29, "{squares} over {count}");
    assert!((sum / count).abs() < 0.001, "{sum} over {count}");
}

#[test]
fn opposite_responses_at_full_contrast_still_differ_by_less_than_a_byte() {
    for responses in [
        [1020, 0, 0, 0],
        [1020; 4],
        [1, 3, 5, 231],
        [255, 255, 510, 1020],
    ] {
        let pool = 1 + responses.iter().sum::<i32>();
        let [a, b] =
            [1, -1].map(|sign| Fixed::normalise(responses.map(|value| sign * value), pool, divide));
        assert!((59..=61).contains(&Fixed::mismatch(a, b)));
    }
}

#[test]
fn fractions_round_alike_on_both_sides_of_zero() {
    for value in -6 * 64..=6 * 64 {
        assert_eq!(
            f64::from(Fixed::share(value, 7)),
            (f64::from(value) / 7.0).round()
        );
        assert_eq!(
            f64::from(Fixed::three_quarters(value)),
            (f64::from(value) * 0.75).trunc()
        );
    }
}
