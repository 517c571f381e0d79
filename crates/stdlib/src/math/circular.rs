//! The circular functions, by the approximations of Moshier's Cephes library.

#![expect(clippy::excessive_precision, reason = "coefficients are written as published")]

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI};

use super::polynomial;

/// Beyond this, three terms of pi/4 no longer reduce an argument exactly.
const REDUCIBLE: f64 = (1 << 29) as f64;

/// The nearest number of quarter turns, and what is left.
#[inline(always)]
fn reduce(size: f64) -> (u32, f64) {
    let eighths = ((size * (4.0 / PI)) as u32 + 1) & !1;
    let parts = [7.85398125648498535156e-1, 3.77489470793079817668e-8, 2.69515142907905952645e-15];
    (eighths / 2, parts.iter().fold(size, |rest, part| rest - f64::from(eighths) * part))
}

/// The sine of `z` plus some quarter turns.
#[inline(always)]
fn shifted_sine(quarters: u32, z: f64) -> f64 {
    const SINE: [f64; 6] = [
        1.58962301576546568060e-10,
        -2.50507477628578072866e-8,
        2.75573136213857245213e-6,
        -1.98412698295895385996e-4,
        8.33333333332211858878e-3,
        -1.66666666666666307295e-1,
    ];
    const COSINE: [f64; 6] = [
        -1.13585365213876817300e-11,
        2.08757008419747316778e-9,
        -2.75573141792967388112e-7,
        2.48015872888517045348e-5,
        -1.38888888888730564116e-3,
        4.16666666666665929218e-2,
    ];
    let square = z * z;
    let value = if quarters & 1 == 0 {
        z + z * square * polynomial(square, SINE)
    } else {
        1.0 - 0.5 * square + square * square * polynomial(square, COSINE)
    };
    if quarters & 2 == 0 { value } else { -value }
}

pub fn sin(x: f64) -> f64 {
    if x.abs() < REDUCIBLE {
        let (quarters, z) = reduce(x.abs());
        shifted_sine(quarters + 2 * u32::from(x.is_sign_negative()), z)
    } else {
        libm::sin(x)
    }
}

pub fn cos(x: f64) -> f64 {
    if x.abs() < REDUCIBLE {
        let (quarters, z) = reduce(x.abs());
        shifted_sine(quarters + 1, z)
    } else {
        libm::cos(x)
    }
}

pub fn tan(x: f64) -> f64 {
    const ABOVE: [f64; 3] = [-1.30936939181383777646e4, 1.15351664838587416140e6, -1.79565251976484877988e7];
    const BELOW: [f64; 5] = [
        1.0,
        1.36812963470692954678e4,
        -1.32089234440210967447e6,
        2.50083801823357915839e7,
        -5.38695755929454629881e7,
    ];
    if x.is_nan() || x.abs() >= REDUCIBLE {
        return libm::tan(x);
    }
    let (quarters, z) = reduce(x.abs());
    let square = z * z;
    let near = if square > 1e-14 {
        z + z * (square * polynomial(square, ABOVE) / polynomial(square, BELOW))
    } else {
        z
    };
    x.signum() * if quarters & 1 == 0 { near } else { -1.0 / near }
}

/// Good up to 0.66.
fn small_atan(x: f64) -> f64 {
    const ABOVE: [f64; 5] = [
        -8.750608600031904122785e-1,
        -1.615753718733365076637e1,
        -7.500855792314704667340e1,
        -1.228866684490136173410e2,
        -6.485021904942025371773e1,
    ];
    const BELOW: [f64; 6] = [
        1.0,
        2.485846490142306297962e1,
        1.650270098316988542046e2,
        4.328810604912902668951e2,
        4.853903996359136964868e2,
        1.945506571482613964425e2,
    ];
    let square = x * x;
    x * (square * polynomial(square, ABOVE) / polynomial(square, BELOW)) + x
}

pub fn atan(x: f64) -> f64 {
    /// What `FRAC_PI_2` lacks.
    const RESIDUE: f64 = 6.123233995736765886130e-17;
    let angle = match x.abs() {
        size @ ..=0.66 => small_atan(size),
        size if size > 2.41421356237309504880 => FRAC_PI_2 - small_atan(1.0 / size) + RESIDUE,
        size => FRAC_PI_4 + small_atan((size - 1.0) / (size + 1.0)) + 0.5 * RESIDUE,
    };
    angle.copysign(x)
}

pub fn asin(x: f64) -> f64 {
    let (sine, cosine) = (x.abs(), (1.0 - x * x).sqrt());
    if sine > 0.7 { FRAC_PI_2 - atan(cosine / sine) } else { atan(sine / cosine) }.copysign(x)
}

pub fn atan2(y: f64, x: f64) -> f64 {
    if x == 0.0 || y == 0.0 || !x.is_finite() || !y.is_finite() {
        return libm::atan2(y, x);
    }
    let angle = atan(y / x);
    if x < 0.0 { angle + PI.copysign(y) } else { angle }
}
