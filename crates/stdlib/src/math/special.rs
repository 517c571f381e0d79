//! The cube root, the gamma function and the inverse error function.

#![expect(clippy::excessive_precision, reason = "coefficients are written as published")]

use std::f64::consts::{EULER_GAMMA, FRAC_2_SQRT_PI, PI};

use super::exponential::{exp, log, pow};
use super::polynomial;

/// Kahan's method, from fdlibm: a guess from the bits, a rational correction, and one step of Halley's method.
pub fn cbrt(x: f64) -> f64 {
    if !x.is_normal() {
        return libm::cbrt(x);
    }
    let size = x.abs();
    let guess = f64::from_bits(size.to_bits() / 3 + (715_094_163 << 32));
    let s = 19.0 / 35.0 + guess * guess / size * guess;
    let better = guess * (5.0 / 14.0 + 45.0 / 28.0 / (s + 99.0 / 70.0 - 864.0 / 1225.0 / s));
    // With few bits, its square is exact.
    let short = f64::from_bits(((better.to_bits() >> 30) + 1) << 30);
    let ratio = size / (short * short);
    (short + short * ((ratio - short) / (2.0 * short + ratio))).copysign(x)
}

/// By the approximation of Cephes.
pub fn gamma(x: f64) -> f64 {
    const ABOVE: [f64; 7] = [
        1.60119522476751861407e-4,
        1.19135147006586384913e-3,
        1.04213797561761569935e-2,
        4.76367800457137231464e-2,
        2.07448227648435975150e-1,
        4.94214826801497100753e-1,
        9.99999999999999996796e-1,
    ];
    const BELOW: [f64; 8] = [
        -2.31581873324120129819e-5,
        5.39605580493303397842e-4,
        -4.45641913851797240494e-3,
        1.18139785222060435552e-2,
        3.58236398605498653373e-2,
        -2.34591795718243348568e-1,
        7.14304917030273074085e-2,
        1.00000000000000000320,
    ];
    let near_pole = x < 0.5 && (x - x.round()).abs() < 1e-9;
    if x.abs() < 1e-9 {
        return 1.0 / ((1.0 + EULER_GAMMA * x) * x);
    }
    if near_pole || !(-33.0..143.0).contains(&x) {
        return libm::tgamma(x);
    }
    if x > 33.0 {
        return stirling(x);
    }
    // The recurrence brings the argument to between 2 and 3.
    let (mut x, mut factor) = (x, 1.0);
    while x >= 3.0 {
        x -= 1.0;
        factor *= x;
    }
    while x < 2.0 {
        factor /= x;
        x += 1.0;
    }
    if x == 2.0 { factor } else { factor * polynomial(x - 2.0, ABOVE) / polynomial(x - 2.0, BELOW) }
}

fn stirling(x: f64) -> f64 {
    const SERIES: [f64; 5] = [
        7.87311395793093628397e-4,
        -2.29549961613378126380e-4,
        -2.68132617805781232825e-3,
        3.47222221605458667310e-3,
        8.33333333333482257126e-2,
    ];
    const SQRT_TAU: f64 = 2.506628274631000502417;
    pow(x, x - 0.5) / exp(x) * (SQRT_TAU * (1.0 + 1.0 / x * polynomial(1.0 / x, SERIES)))
}

/// Winitzki's estimate, polished by Halley's method.
pub fn erfinv(x: f64) -> f64 {
    const SHAPE: f64 = 0.147;
    let size = x.abs();
    if size == 1.0 {
        return x * f64::INFINITY;
    }
    let logarithm = log((1.0 - size) * (1.0 + size));
    let centre = 2.0 / (PI * SHAPE) + logarithm / 2.0;
    let mut y = ((centre * centre - logarithm / SHAPE).sqrt() - centre).abs().sqrt();
    for _ in 0..3 {
        let error = if size < 0.5 { libm::erf(y) - size } else { 1.0 - size - libm::erfc(y) };
        y -= error / (FRAC_2_SQRT_PI * exp(-y * y) + y * error);
    }
    y.copysign(x)
}
