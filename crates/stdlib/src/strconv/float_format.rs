//! Go's float formats. The digits come from `zmij` (shortest) and from Rust (to a precision).

use std::fmt::{self, Write};

use smallvec::SmallVec;

/// Any `f64` is exact with this many digits. The Go half adds the zeros beyond.
const LONGEST_PRECISION: usize = 1100;

#[derive(Default)]
struct Text(SmallVec<[u8; 64]>);

impl Write for Text {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.0.extend_from_slice(text.as_bytes());
        Ok(())
    }
}

impl Text {
    fn print(&mut self, arguments: fmt::Arguments) {
        // Writing to a vector cannot fail.
        let _ = self.write_fmt(arguments);
    }

    fn exponent(&mut self, marker: u8, exponent: isize, width: usize) {
        self.0.extend_from_slice(&[marker, if exponent < 0 { b'-' } else { b'+' }]);
        self.print(format_args!("{:0width$}", exponent.unsigned_abs()));
    }

    /// Writes `0.digits * 10^point` with this many decimals.
    fn fixed(&mut self, digits: &[u8], point: isize, decimals: isize) {
        for position in (point - 1).min(0)..point + decimals.max(0) {
            if position == point {
                self.0.push(b'.');
            }
            self.0.push(digits.get(position as usize).copied().unwrap_or(b'0'));
        }
    }
}

/// `0.digits * 10^point`, with no zero at either end of the digits.
struct Decimal {
    digits: SmallVec<[u8; 32]>,
    point: isize,
}

impl Decimal {
    fn parse(text: &[u8]) -> Decimal {
        let mut parts = text.split(|&byte| byte == b'e');
        let mantissa = parts.next().unwrap_or_default();
        let exponent = parts.next().and_then(|part| str::from_utf8(part).ok()?.parse().ok()).unwrap_or(0);
        let whole = mantissa.iter().position(|&byte| byte == b'.').unwrap_or(mantissa.len());
        let all = mantissa.iter().copied().filter(|&byte| byte != b'.');
        let zeros = all.clone().take_while(|&byte| byte == b'0').count();
        let mut digits: SmallVec<_> = all.skip(zeros).collect();
        digits.truncate(digits.iter().rposition(|&byte| byte != b'0').map_or(0, |last| last + 1));
        let point = if digits.is_empty() { 1 } else { whole as isize - zeros as isize + exponent };
        Decimal { digits, point }
    }

    fn rounded(value: f64, count: usize) -> Decimal {
        let mut text = Text::default();
        text.print(format_args!("{value:.*e}", count - 1));
        Decimal::parse(&text.0)
    }
}

/// Formats as `strconv.FormatFloat` does; a negative precision asks for the shortest text.
pub fn with_text<R>(
    value: f64,
    verb: u8,
    precision: isize,
    single: bool,
    finish: impl FnOnce(&[u8]) -> R,
) -> R {
    let value = if single { f64::from(value as f32) } else { value };
    if !value.is_finite() {
        return finish(if value.is_nan() {
            b"NaN"
        } else if value < 0.0 {
            b"-Inf"
        } else {
            b"+Inf"
        });
    }
    let precision = usize::try_from(precision).ok().map(|count| count.min(LONGEST_PRECISION));
    let mut out = Text::default();
    if value.is_sign_negative() {
        out.0.push(b'-');
    }
    match (verb, precision) {
        (b'b', _) => {
            let (mantissa, exponent) = binary_parts(value, single);
            out.print(format_args!("{mantissa}"));
            out.exponent(b'p', exponent, 1);
        }
        (b'x' | b'X', _) => hexadecimal(&mut out, value, verb, precision),
        (b'f', Some(decimals)) => match scaled(value, decimals) {
            Some(units) => {
                let digits = &mut [0; 20][..super::integer_length(units, false, 10)];
                super::write_integer(digits, units, false, 10);
                out.fixed(digits, digits.len() as isize - decimals as isize, decimals as isize);
            }
            None => out.print(format_args!("{:.decimals$}", value.abs())),
        },
        (b'e' | b'E' | b'f' | b'g' | b'G', _) => decimal(&mut out, value.abs(), verb, precision, single),
        _ => return finish(&[b'%', verb]),
    }
    finish(&out.0)
}

/// The magnitude times `10^decimals`, rounded to even, if 128 bits are enough to work that out.
fn scaled(value: f64, decimals: usize) -> Option<u64> {
    let (mantissa, exponent) = binary_parts(value, false);
    let shift = Some(-exponent).filter(|shift| (1..128).contains(shift))?;
    let exact = u128::from(mantissa) * u128::from(10u64.checked_pow(decimals as u32)?);
    u64::try_from((exact + (1 << (shift - 1)) - (!exact >> shift & 1)) >> shift).ok()
}

fn decimal(out: &mut Text, value: f64, verb: u8, precision: Option<usize>, single: bool) {
    let style = verb.to_ascii_lowercase();
    let Decimal { digits, point } = match precision {
        Some(count) => Decimal::rounded(value, if style == b'e' { count + 1 } else { count.max(1) }),
        None => {
            let mut buffer = zmij::Buffer::new();
            let text = if single { buffer.format_finite(value as f32) } else { buffer.format_finite(value) };
            if style != b'e' && (1e-3..1e5).contains(&value) {
                return out.0.extend_from_slice(text.strip_suffix(".0").unwrap_or(text).as_bytes());
            }
            Decimal::parse(text.as_bytes())
        }
    };
    let count = digits.len() as isize;
    let decimals = match style {
        b'e' => precision.map_or(count - 1, |decimals| decimals as isize),
        b'g' if point < -3 || point > precision.map_or(6, |limit| limit.max(1) as isize) => count - 1,
        _ => return out.fixed(&digits, point, count - point),
    };
    out.fixed(&digits, 1, decimals);
    out.exponent(if verb == style { b'e' } else { b'E' }, point - 1, 2);
}

/// The magnitude as `mantissa * 2^exponent`, as the format stores it.
fn binary_parts(value: f64, single: bool) -> (u64, isize) {
    let (bits, width, lowest) = if single {
        (u64::from((value as f32).abs().to_bits()), 23, -149)
    } else {
        (value.abs().to_bits(), 52, -1074)
    };
    let scale = (bits >> width).saturating_sub(1);
    (bits - (scale << width), scale as isize + lowest)
}

fn hexadecimal(out: &mut Text, value: f64, verb: u8, precision: Option<usize>) {
    const DIGITS: usize = 13;
    const ONE: u64 = 1 << (4 * DIGITS);
    let (mantissa, exponent) = binary_parts(value, false);
    let shift = mantissa.leading_zeros() - ONE.leading_zeros();
    let (mut mantissa, mut exponent) = (mantissa << shift, exponent + 52 - shift as isize);
    if let Some(kept @ 0..DIGITS) = precision {
        let unit = ONE >> (4 * kept);
        mantissa = (mantissa + unit / 2 - u64::from(mantissa & unit == 0)) & !(unit - 1);
        if mantissa == 2 * ONE {
            (mantissa, exponent) = (ONE, exponent + 1);
        }
    }
    let digits = format!("{mantissa:014x}");
    let decimals = precision.unwrap_or(digits[1..].trim_end_matches('0').len());
    out.0.extend_from_slice(b"0x");
    out.fixed(digits.as_bytes(), 1, decimals as isize);
    out.exponent(b'p', if mantissa == 0 { 0 } else { exponent }, 2);
    if verb == b'X' {
        out.0.make_ascii_uppercase();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formats_as_go_does() {
        for (value, verb, precision, expected) in [
            (1e6, b'g', -1, "1e+06"),
            (123456.0, b'g', -1, "123456"),
            (0.00001234, b'G', 2, "1.2E-05"),
            (-0.0, b'e', 2, "-0.00e+00"),
            (2.5, b'f', 0, "2"),
            (-0.004, b'f', 2, "-0.00"),
            (0.375, b'f', 2, "0.38"),
            (1e23, b'f', -1, "100000000000000000000000"),
            (5e-324, b'x', -1, "0x1p-1074"),
            (1.96875, b'X', 1, "0X1.0P+01"),
            (1.0, b'b', -1, "4503599627370496p-52"),
        ] {
            with_text(value, verb, precision, false, |text| assert_eq!(str::from_utf8(text), Ok(expected)));
        }
    }
}
