//! Exponentials, logarithms, powers and the hyperbolic functions.

#![expect(clippy::excessive_precision, reason = "coefficients are written as published")]

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E, SQRT_2};

use super::polynomial;

/// The logarithm of 2, in a part whose small multiples are exact and the rest.
const LN_2_HIGH: f64 = 6.93147180369123816490e-1;
const LN_2_LOW: f64 = 1.90821492927058770002e-10;

pub fn exp(x: f64) -> f64 {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("fma") {
        #[target_feature(enable = "fma")]
        fn in_hardware(x: f64) -> f64 {
            exp_by_squaring(x)
        }
        // SAFETY: the test above found the feature.
        return unsafe { in_hardware(x) };
    }
    exp_by_squaring(x)
}

/// Shibata's method (2010): a Taylor series at a sixteenth of the reduced argument, squared four times.
#[inline(always)]
fn exp_by_squaring(x: f64) -> f64 {
    const LN_2_PARTS: [f64; 2] =
        [0.69314718055966295651160180568695068359375, 2.8235290563031577122588448175e-13];
    if !(-746.0..710.0).contains(&x) {
        return libm::exp(x);
    }
    let twos = (x * LOG2_E).round_ties_even();
    let r = (-twos).mul_add(LN_2_PARTS[1], (-twos).mul_add(LN_2_PARTS[0], x)) / 16.0;
    let mut series: f64 = 1.0 / 40320.0;
    for factorial in [5040.0, 720.0, 120.0, 24.0, 6.0, 2.0, 1.0] {
        series = series.mul_add(r, 1.0 / factorial);
    }
    let mut less_one = series * r;
    for _ in 0..3 {
        less_one *= less_one + 2.0;
    }
    scale(less_one.mul_add(less_one + 2.0, 1.0), twos as i32)
}

#[inline(always)]
fn scale(x: f64, twos: i32) -> f64 {
    if twos.abs() < 1000 { x * f64::from_bits(((1023 + twos) as u64) << 52) } else { libm::scalbn(x, twos) }
}

/// By the rational approximation of fdlibm's `exp`.
pub fn exp2(x: f64) -> f64 {
    const REMEZ: [f64; 5] = [
        4.13813679705723846039e-8,
        -1.65339022054652515390e-6,
        6.61375632143793436117e-5,
        -2.77777777770155933842e-3,
        1.66666666666666657415e-1,
    ];
    if !(-1074.0..1024.0).contains(&x) {
        return libm::exp2(x);
    }
    let twos = (x + 0.5f64.copysign(x)) as i32;
    let fraction = x - f64::from(twos);
    let (high, low) = (fraction * LN_2_HIGH, -fraction * LN_2_LOW);
    let r = high - low;
    let c = r - r * r * polynomial(r * r, REMEZ);
    scale(1.0 - ((low - r * c / (2.0 - c)) - high), twos)
}

/// The coefficients of fdlibm's series for a logarithm.
const LOG_SERIES: [f64; 7] = [
    1.479819860511658591e-1,
    1.531383769920937332e-1,
    1.818357216161805012e-1,
    2.222219843214978396e-1,
    2.857142874366239149e-1,
    3.999999999940941908e-1,
    6.666666666666735130e-1,
];

/// Splits a positive number into a power of two and a factor within a square root of two of one.
#[inline(always)]
fn near_one(x: f64) -> (f64, f64) {
    let (fraction, twos) = libm::frexp(x);
    if fraction < FRAC_1_SQRT_2 { (f64::from(twos - 1), 2.0 * fraction) } else { (f64::from(twos), fraction) }
}

/// The logarithm of `2^twos * (1 + f)`, plus a small correction.
#[inline(always)]
fn log_of_parts(twos: f64, f: f64, correction: f64, series: impl Fn(f64) -> f64) -> f64 {
    let (s, half_square) = (f / (2.0 + f), 0.5 * f * f);
    let small = s * (half_square + series(s * s)) + (twos * LN_2_LOW + correction);
    twos * LN_2_HIGH - ((half_square - small) - f)
}

pub fn log(x: f64) -> f64 {
    if x <= 0.0 || !x.is_finite() {
        return libm::log(x);
    }
    let (twos, factor) = near_one(x);
    let [g, f, e, d, c, b, a] = LOG_SERIES;
    log_of_parts(twos, factor - 1.0, 0.0, |z| {
        z * polynomial(z * z, [g, e, c, a]) + z * z * polynomial(z * z, [f, d, b])
    })
}

pub fn log1p(x: f64) -> f64 {
    let series = |z| z * polynomial(z, LOG_SERIES);
    if x <= -1.0 || !x.is_finite() || x.abs() < 2e-9 {
        libm::log1p(x)
    } else if FRAC_1_SQRT_2 - 1.0 < x && x < SQRT_2 - 1.0 {
        log_of_parts(0.0, x, 0.0, series)
    } else {
        let sum = 1.0 + x;
        let lost = if sum >= 2.0 { 1.0 - (sum - x) } else { x - (sum - 1.0) };
        let (twos, factor) = near_one(sum);
        log_of_parts(twos, factor - 1.0, lost / sum, series)
    }
}

/// The whole part of the exponent goes by repeated squaring, so small powers of integers are exact.
pub fn pow(x: f64, y: f64) -> f64 {
    let ordinary = x.is_normal() && y.abs() < 1e18;
    if !ordinary {
        return libm::pow(x, y);
    }
    let mut whole = y.abs() as i64;
    let mut fraction = y.abs() - whole as f64;
    if fraction > 0.5 {
        (whole, fraction) = (whole + 1, fraction - 1.0);
    }
    let mut product = match fraction {
        0.0 => 1.0,
        0.5 if whole == 0 => x.sqrt(),
        _ => exp(fraction * log(x)),
    };
    let mut square = x;
    while whole != 0 {
        if whole & 1 != 0 {
            product *= square;
        }
        (whole, square) = (whole >> 1, square * square);
    }
    match product {
        _ if !product.is_normal() => libm::pow(x, y),
        _ if y < 0.0 => 1.0 / product,
        _ => product,
    }
}

pub fn pow10(exponent: i64) -> f64 {
    const UNITS: [f64; 32] = [
        1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17,
        1e18, 1e19, 1e20, 1e21, 1e22, 1e23, 1e24, 1e25, 1e26, 1e27, 1e28, 1e29, 1e30, 1e31,
    ];
    const UP: [f64; 10] = [1e0, 1e32, 1e64, 1e96, 1e128, 1e160, 1e192, 1e224, 1e256, 1e288];
    const DOWN: [f64; 11] =
        [1e0, 1e-32, 1e-64, 1e-96, 1e-128, 1e-160, 1e-192, 1e-224, 1e-256, 1e-288, 1e-320];
    let size = exponent.unsigned_abs() as usize;
    if exponent < 0 {
        DOWN.get(size / 32).map_or(0.0, |step| step / UNITS[size % 32])
    } else {
        UP.get(size / 32).map_or(f64::INFINITY, |step| step * UNITS[size % 32])
    }
}

/// Near zero, by approximation 2029 of Hart and Cheney.
pub fn sinh(x: f64) -> f64 {
    const ABOVE: [f64; 4] = [
        -0.2630563213397497062819489e2,
        -0.2894211355989563807284660366e4,
        -0.8991272022039509355398013511e5,
        -0.6307673640497716991184787251e6,
    ];
    const BELOW: [f64; 4] = [
        1.0,
        -0.173678953558233699533450911e3,
        0.1521517378790019070696485176e5,
        -0.6307673640497716991212077277e6,
    ];
    if x.abs() <= 0.5 {
        return polynomial(x * x, ABOVE) * x / polynomial(x * x, BELOW);
    }
    let growth = exp(x.abs());
    (0.5 * (growth - 1.0 / growth)).copysign(x)
}

pub fn cosh(x: f64) -> f64 {
    let growth = exp(x.abs());
    0.5 * (growth + 1.0 / growth)
}

/// Near zero, by the approximation of Cephes.
pub fn tanh(x: f64) -> f64 {
    const ABOVE: [f64; 3] =
        [-9.64399179425052238628e-1, -9.92877231001918586564e1, -1.61468768441708447952e3];
    const BELOW: [f64; 4] =
        [1.0, 1.12811678491632931402e2, 2.23548839060100448583e3, 4.84406305325125486048e3];
    let square = x * x;
    if x.abs() < 0.625 {
        x + x * square * polynomial(square, ABOVE) / polynomial(square, BELOW)
    } else {
        1.0 - 2.0 / (exp(2.0 * x.abs()) + 1.0)
    }
    .copysign(x)
}

/// Beyond this, adding one to a square changes nothing. The inverse functions follow fdlibm.
const HUGE: f64 = (1 << 28) as f64;

pub fn asinh(x: f64) -> f64 {
    let (size, root) = (x.abs(), (x * x + 1.0).sqrt());
    match size {
        _ if size > HUGE => log(size) + LN_2,
        _ if size > 2.0 => log(2.0 * size + 1.0 / (root + size)),
        _ if size < 1.0 / HUGE => size,
        _ => log1p(size + x * x / (1.0 + root)),
    }
    .copysign(x)
}

pub fn acosh(x: f64) -> f64 {
    let excess = x - 1.0;
    match x {
        ..1.0 => f64::NAN,
        HUGE.. => log(x) + LN_2,
        _ if x > 2.0 => log(2.0 * x - 1.0 / (x + (x * x - 1.0).sqrt())),
        _ => log1p(excess + (2.0 * excess + excess * excess).sqrt()),
    }
}

pub fn atanh(x: f64) -> f64 {
    let (size, double) = (x.abs(), 2.0 * x.abs());
    match size {
        _ if size < 1.0 / HUGE => size,
        ..0.5 => 0.5 * log1p(double + double * size / (1.0 - size)),
        _ => 0.5 * log1p(double / (1.0 - size)),
    }
    .copysign(x)
}
