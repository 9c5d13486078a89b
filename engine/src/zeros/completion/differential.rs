//! Sketches against the vectors that they stand for.

use fastrand::Rng;

use super::antichain::Lanes;

#[test]
fn a_lane_counts_small_numbers_and_then_their_four_leading_bits() {
    let leading = |count: i64| (count.ilog2(), count >> count.ilog2().saturating_sub(3));
    for bits in 5..10 {
        let (lanes, half, mut expected) = (Lanes::new(1, bits), 1 << (bits - 2), 0);
        for count in 1..3000 {
            expected += i64::from(count <= half || leading(count) != leading(count - 1));
            assert_eq!(lanes.sketch(&[count]) as i64, expected.min(2 * half - 1));
        }
    }
}

#[test]
fn sketches_of_small_vectors_compare_and_add_as_the_vectors_do() {
    let rng = &mut Rng::with_seed(0);
    for width in (1..=32).cycle().take(1000) {
        let (lanes, bits) = (Lanes::new(width, 32), (64 / width).min(32));
        let half = 1_i64 << (bits - 2);
        let bound = (half >> rng.u32(..2)).max(1);
        let lower: Vec<i64> = (0..width).map(|_| rng.i64(0..bound)).collect();
        let mut upper = lower.clone();
        upper[rng.usize(..width)] = rng.i64(0..half);
        let sum: Vec<i64> = lower.iter().zip(&upper).map(|(a, b)| a + b).collect();
        let [a, b, both] = [&lower, &upper, &sum].map(|point| lanes.sketch(point));
        assert_eq!(lanes.may_be_below(a, b), lower <= upper);
        let small = bits >= 4 && lower.iter().chain(&upper).all(|&count| count < half / 2);
        assert_eq!(lanes.exact_sum(a, b), small.then_some(both));
    }
}
