//! Developing and statistics, against plain arithmetic.

use proptest::prelude::*;
use sensorbench::exposure::Metering;
use sensorbench::imaging::*;
use sensorbench::sensor::{Area, Cfa, Channel, Colour};

use crate::support::*;

const BAYER: [Cfa; 4] = [Cfa::Rggb, Cfa::Grbg, Cfa::Gbrg, Cfa::Bggr];

// The filters of Malvar, He and Cutler's figure 2, in sixteenths.
const GREEN_AT_RED_OR_BLUE: [[i32; 5]; 5] =
    [[0, 0, -2, 0, 0], [0, 0, 4, 0, 0], [-2, 4, 8, 4, -2], [0, 0, 4, 0, 0], [0, 0, -2, 0, 0]];
const ROW_NEIGHBOUR_AT_GREEN: [[i32; 5]; 5] =
    [[0, 0, 1, 0, 0], [0, -2, 0, -2, 0], [-2, 8, 10, 8, -2], [0, -2, 0, -2, 0], [0, 0, 1, 0, 0]];
const RED_AT_BLUE: [[i32; 5]; 5] =
    [[0, 0, -3, 0, 0], [0, 4, 0, 4, 0], [-3, 0, 12, 0, -3], [0, 4, 0, 4, 0], [0, 0, -3, 0, 0]];

/// Which of R, G and B a pattern has at (x, y), read from its name.
fn primary_at(cfa: Cfa, x: usize, y: usize) -> usize {
    "rgb".find(cfa.name().as_bytes()[x % 2 + 2 * (y % 2)] as char).unwrap()
}

fn reference_demosaic(mosaic: &Mosaic<'_>, x: usize, y: usize) -> [u16; 3] {
    let mirror = |mut index: i32, len: usize| {
        let last = len as i32 - 1;
        while last > 0 && !(0..=last).contains(&index) {
            index = if index < 0 { -index } else { 2 * last - index };
        }
        index.clamp(0, last) as usize
    };
    let filtered = |weight: &dyn Fn(usize, usize) -> i32| {
        let tap = |i: usize, j: usize| {
            let (x, y) = (mirror((x + i) as i32 - 2, mosaic.width()), mirror((y + j) as i32 - 2, mosaic.height()));
            weight(i, j) * i32::from(mosaic.row(y)[x])
        };
        let sum: i32 = (0..25).map(|index| tap(index % 5, index / 5)).sum();
        (f64::from(sum) / 16.0).round_ties_even().clamp(0.0, f64::from(mosaic.full_scale())) as u16
    };
    let (here, beside) = (primary_at(mosaic.cfa(), x, y), primary_at(mosaic.cfa(), x + 1, y));
    [0, 1, 2].map(|wanted| match (here, wanted) {
        _ if here == wanted => mosaic.row(y)[x],
        (_, 1) => filtered(&|i, j| GREEN_AT_RED_OR_BLUE[j][i]),
        (1, _) if beside == wanted => filtered(&|i, j| ROW_NEIGHBOUR_AT_GREEN[j][i]),
        (1, _) => filtered(&|i, j| ROW_NEIGHBOUR_AT_GREEN[i][j]),
        _ => filtered(&|i, j| RED_AT_BLUE[j][i]),
    })
}

fn flat(cfa: Cfa, width: usize, height: usize, rgb: [u16; 3]) -> Vec<u16> {
    (0..width * height).map(|index| rgb[primary_at(cfa, index % width, index / width)]).collect()
}

fn developed(developer: &mut Developer, mosaic: &Mosaic<'_>, recipe: &Recipe) -> Picture {
    let mut picture = Picture::default();
    developer.develop(mosaic, recipe, &mut picture);
    picture
}

fn plain(full_scale: u16) -> Recipe {
    Recipe { levels: Levels::unknown(full_scale), colour: Colour::default() }
}

fn any_mosaic() -> impl Strategy<Value = (Vec<u16>, usize, Cfa, u16)> {
    (1usize..50, 1usize..9, 0usize..4, 8u32..=16).prop_flat_map(|(width, height, cfa, bits)| {
        let full_scale = u16::MAX >> (16 - bits);
        (proptest::collection::vec(0..=full_scale, width * height), Just(width), Just(BAYER[cfa]), Just(full_scale))
    })
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn the_vector_demosaic_equals_the_published_filters_up_to_every_edge((samples, width, cfa, full_scale) in any_mosaic()) {
        let mosaic = Mosaic::new(&samples, width, cfa, full_scale);
        let mut rgb = Vec::new();
        Developer::default().demosaic(&mosaic, &mut rgb);
        let expected: Vec<_> = (0..samples.len()).map(|index| reference_demosaic(&mosaic, index % width, index / width)).collect();
        prop_assert_eq!(rgb, expected);
    }

    #[test]
    fn every_instruction_set_gives_the_same_picture((samples, width, cfa, full_scale) in any_mosaic(), black in -30.0..100.0) {
        let mosaic = Mosaic::new(&samples, width, cfa, full_scale);
        let recipe = Recipe { levels: Levels { black, white: full_scale - 9, full_scale }, colour: sensor("lz34b1b").colour };
        prop_assert_eq!(developed(&mut Developer::default(), &mosaic, &recipe), developed(&mut Developer::portable(), &mosaic, &recipe));
    }
}

#[test]
fn a_flat_colour_stays_flat_into_the_corners_of_any_crop() {
    for cfa in BAYER {
        let samples = flat(cfa, 40, 12, [200, 90, 30]);
        for (x, y, width, height) in [(0, 0, 33, 7), (1, 0, 32, 8), (0, 1, 2, 2), (3, 5, 17, 3)] {
            let mut rgb = Vec::new();
            Developer::default()
                .demosaic(&Mosaic::new(&samples, 40, cfa, 255).crop(Area { x, y, width, height }), &mut rgb);
            assert_eq!(rgb, vec![[200, 90, 30]; width * height], "{cfa} at {x}, {y}");
        }
    }
}

#[test]
fn the_tone_curve_is_srgb_for_every_16_bit_value() {
    let ramp: Vec<u16> = (0..=u16::MAX).collect();
    let picture = developed(&mut Developer::default(), &Mosaic::new(&ramp, 256, Cfa::Mono, u16::MAX), &plain(u16::MAX));
    for (&value, pixel) in ramp.iter().zip(&picture.rgba) {
        let linear = f64::from(value) / 65535.0;
        let encoded = if linear <= 0.0031308 { 12.92 * linear } else { 1.055 * linear.powf(1.0 / 2.4) - 0.055 };
        assert_near(f64::from(pixel[0]), 255.0 * encoded, 0.59);
        assert_eq!(*pixel, [pixel[0], pixel[0], pixel[0], 255]);
    }
}

#[test]
fn a_pixel_develops_as_worked_by_hand() {
    // Above black and balanced, the sample is (0.5, 0.25, 0.2). The matrix makes it (0.625, 0.25, 0.19).
    let samples = flat(Cfa::Rggb, 8, 8, [55 + 50, 55 + 50, 55 + 10]);
    let colour =
        Colour { white_balance: [2.0, 1.0, 4.0], matrix: [[1.5, -0.5, 0.0], [0.0, 1.0, 0.0], [0.0, -0.2, 1.2]] };
    let recipe = Recipe { levels: Levels { black: 55.0, white: 255, full_scale: 255 }, colour };
    assert_eq!(
        developed(&mut Developer::default(), &Mosaic::new(&samples, 8, Cfa::Rggb, 255), &recipe).pixel(3, 4),
        [207, 137, 121]
    );
}

#[test]
fn a_saturated_highlight_is_neutral_also_when_the_sensor_clips_before_the_adc() {
    for (sets, black, count) in [("", 15, 255), ("offset=0.9", 0, 226)] {
        let frame = hand_made(&settings("lz34b1b", sets), black, |_, _| count);
        let [red, green, blue] = developed(&mut Developer::default(), &frame.image(), &nominal(&frame)).pixel(9, 9);
        assert!(red == green && green == blue && green > 235, "{sets}: {red} {green} {blue}");
        assert_eq!(Metering::default().read(&frame).clipped, 1.0);
    }
}

#[test]
fn black_comes_from_the_optical_black_and_otherwise_from_the_offset() {
    let black = |id, sets, border| hand_made(&settings(id, sets), border, |_, _| 200).levels().black;
    assert_eq!(black("lz34b1b", "offset=1.5", 40), 40.0);
    // The ADC spans 1.0 V to 2.0 V in 255 counts.
    assert_near(black("lz0p3820", "offset=1.5", 40), 127.5, 1e-9);
    assert_near(black("lz34b1b", "offset=0.9", 0), -25.5, 1e-9);
}

#[test]
fn the_histogram_keeps_the_colours_apart_on_the_sensors_own_scale() {
    let samples = [1, 2, 1, 3, 4095, 3, 1, 2, 9];
    let histogram = Histogram::of(&Mosaic::new(&samples, 3, Cfa::Rggb, 4095));
    let filled = |bins: &[u32]| bins.iter().copied().enumerate().filter(|&(_, pixels)| pixels > 0).collect::<Vec<_>>();
    let found: Vec<_> = histogram.channels().map(|(channel, bins)| (channel, bins.len(), filled(bins))).collect();
    let expected = [
        (Channel::Red, 4096, vec![(1, 3), (9, 1)]),
        (Channel::GreenR, 4096, vec![(2, 2)]),
        (Channel::GreenB, 4096, vec![(3, 2)]),
        (Channel::Blue, 4096, vec![(4095, 1)]),
    ];
    assert_eq!(found, expected);
    assert_eq!((histogram.green_mean(), histogram.share(4095..=4095)), (2.5, 1.0 / 9.0));
}

#[test]
#[ignore = "needs the Kodak photographs: set SENSORBENCH_DATA"]
fn data_the_demosaic_reaches_the_published_psnr_on_photographs() {
    let psnr = |number| {
        let photo = image::open(kodak(number)).unwrap().into_rgb8();
        let (width, height) = photo.dimensions();
        let sample = |(x, y, pixel): (u32, u32, &image::Rgb<u8>)| {
            u16::from(pixel[primary_at(Cfa::Rggb, x as usize, y as usize)])
        };
        let (samples, mut rgb): (Vec<u16>, _) = (photo.enumerate_pixels().map(sample).collect(), Vec::new());
        Developer::default().demosaic(&Mosaic::new(&samples, width as usize, Cfa::Rggb, 255), &mut rgb);
        let inner = photo
            .enumerate_pixels()
            .zip(&rgb)
            .filter(|((x, y, _), _)| (10..width - 10).contains(x) && (10..height - 10).contains(y));
        let errors = inner
            .flat_map(|((_, _, truth), found)| [0, 1, 2].map(|c| (f64::from(truth[c]) - f64::from(found[c])).powi(2)));
        10.0 * (255.0 * 255.0 / mean(errors)).log10()
    };
    // The Python package colour-demosaicing 0.2.7 gives 33.98 dB for this method on these pictures.
    assert_near(mean([1, 5, 13, 19, 21, 23].map(psnr)), 33.98, 0.02);
}
