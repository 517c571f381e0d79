//! Go's float syntax. Decimal text is converted by Rust; hexadecimal text is rounded here.

/// The float at the start of the text, and its length. It is infinite when out of range.
pub fn prefix(text: &[u8], single: bool) -> Option<(f64, usize)> {
    let start = usize::from(matches!(text.first()?, b'+' | b'-'));
    let body = &text[start..];
    let begins = |word: &[u8]| body.get(..word.len()).is_some_and(|head| head.eq_ignore_ascii_case(word));
    let (size, length) = match body {
        [b'0', b'x' | b'X', _, ..] => hexadecimal(body, single)?,
        [b'0'..=b'9' | b'.', ..] => decimal(body, single)?,
        _ if begins(b"infinity") => (f64::INFINITY, 8),
        _ if begins(b"inf") => (f64::INFINITY, 3),
        _ if begins(b"nan") && start == 0 => (f64::from_bits(0x7FF8_0000_0000_0001), 3),
        _ => return None,
    };
    Some((if text[0] == b'-' { -size } else { size }, start + length))
}

/// Where a run of digits ends, or nothing if an underscore in it does not stand between two.
#[inline]
fn digits_end(text: &[u8], mut at: usize, is_digit: impl Fn(&u8) -> bool) -> Option<usize> {
    loop {
        at += text[at..].iter().take_while(|byte| is_digit(byte)).count();
        if text.get(at) != Some(&b'_') {
            return Some(at);
        }
        let before = text.get(at.checked_sub(1)?)?;
        at += 1;
        if !(is_digit(before) || before | 0x20 == b'x') || !text.get(at).is_some_and(&is_digit) {
            return None;
        }
    }
}

/// Where the mantissa ends, and where the exponent does.
#[inline]
fn measure(text: &[u8], start: usize, is_digit: impl Fn(&u8) -> bool, marker: u8) -> Option<(usize, usize)> {
    let mut end = digits_end(text, start, &is_digit)?;
    if text.get(end) == Some(&b'.') {
        end = digits_end(text, end + 1, &is_digit)?;
    }
    if !text[start..end].iter().any(is_digit) {
        return None;
    }
    if text.get(end).is_none_or(|byte| byte | 0x20 != marker) {
        return Some((end, end));
    }
    let digits = end + 1 + usize::from(matches!(text.get(end + 1)?, b'+' | b'-'));
    digits_end(text, digits, u8::is_ascii_digit).filter(|&last| last > digits).map(|last| (end, last))
}

fn decimal(text: &[u8], single: bool) -> Option<(f64, usize)> {
    let (_, end) = measure(text, 0, u8::is_ascii_digit, b'e')?;
    let number = str::from_utf8(&text[..end]).ok()?;
    let convert =
        |plain: &str| if single { plain.parse::<f32>().ok().map(f64::from) } else { plain.parse().ok() };
    Some((convert(number).or_else(|| convert(&number.replace('_', "")))?, end))
}

fn hexadecimal(text: &[u8], single: bool) -> Option<(f64, usize)> {
    let (marker, end) = measure(text, 2, u8::is_ascii_hexdigit, b'p').filter(|(marker, end)| marker < end)?;
    let written = text[marker..end].iter().filter(|byte| byte.is_ascii_digit());
    let written = written.fold(0i64, |sum, byte| (sum * 10 + i64::from(byte - b'0')).min(1 << 50));
    let mut exponent = if text[marker + 1] == b'-' { -written } else { written };
    let (mut mantissa, mut in_fraction) = (0u128, false);
    for &byte in &text[2..marker] {
        in_fraction |= byte == b'.';
        let Some(digit) = char::from(byte).to_digit(16) else { continue };
        exponent -= 4 * i64::from(in_fraction);
        if mantissa >> 64 == 0 {
            mantissa = mantissa << 4 | u128::from(digit);
        } else {
            // Digits this far down only break ties.
            mantissa |= u128::from(digit != 0);
            exponent += 4;
        }
    }
    let (width, lowest) = if single { (24, -149) } else { (53, -1074) };
    let dropped = (i64::from(128 - mantissa.leading_zeros()) - width).max(lowest - exponent).clamp(0, 100);
    if dropped > 0 {
        mantissa = (mantissa + (1 << (dropped - 1)) - (!mantissa >> dropped & 1)) >> dropped;
    }
    let value = libm::scalbn(mantissa as f64, (exponent + dropped).clamp(-5000, 5000) as i32);
    Some((if single { f64::from(value as f32) } else { value }, end))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_the_longest_float() {
        assert_eq!(prefix(b"-1_0.5e1i", false), Some((-105.0, 8)));
        assert_eq!(prefix(b"0x1.8p-1074", false), Some((1e-323, 11)));
        assert_eq!(prefix(b"0x1.000001p0", true), Some((1.0, 12)));
        assert_eq!(prefix(b"+Infinit", false), Some((f64::INFINITY, 4)));
    }

    #[test]
    fn refuses_what_go_refuses() {
        for text in ["", ".", "1e", "1_", "1._2", "0x1", "0x.p1", "-nan", "_1", "1e_1"] {
            assert_eq!(prefix(text.as_bytes(), false), None, "{text}");
        }
    }
}
