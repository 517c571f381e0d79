//! Arithmetic on long numbers, in steps that the limits can stop.
//!
//! `num-bigint` cannot be stopped, so each operation divides its work until the parts take a few milliseconds.

use gyre_runtime::Fault;
use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::One;

type Outcome<T = BigUint> = Result<T, Fault>;

/// The most products of two words in one step.
pub const STEP: usize = 1 << 21;

/// The most digits that are converted in one step.
const DIGITS: usize = 4000;

/// Holds the function that pays for each step.
pub struct Arithmetic<'a>(pub &'a mut dyn FnMut(usize) -> Outcome<()>);

fn words(x: &BigUint) -> usize {
    x.iter_u64_digits().len()
}

/// What is above, and what is in, the lowest `count` words.
fn split(x: &BigUint, count: usize) -> (BigUint, BigUint) {
    (x >> (64 * count), BigUint::new(x.iter_u32_digits().take(2 * count).collect()))
}

fn join(high: BigUint, low: BigUint, count: usize) -> BigUint {
    (high << (64 * count)) + low
}

impl Arithmetic<'_> {
    /// Karatsuba's method.
    pub fn multiply(&mut self, x: &BigUint, y: &BigUint) -> Outcome {
        let (long, short) = if words(x) < words(y) { (y, x) } else { (x, y) };
        // The library's own methods are far better than quadratic by this length.
        let cost = words(long) * words(short).min(512);
        if cost <= STEP {
            self.0(cost)?;
            return Ok(x * y);
        }
        self.0(words(long))?;
        let half = words(long) / 2;
        let (a, b) = split(long, half);
        if words(short) <= half {
            return Ok(join(self.multiply(&a, short)?, self.multiply(&b, short)?, half));
        }
        let (c, d) = split(short, half);
        let (high, low) = (self.multiply(&a, &c)?, self.multiply(&b, &d)?);
        let middle = self.multiply(&(a + b), &(c + d))? - &high - &low;
        Ok(join(join(high, middle, half), low, half))
    }

    /// The quotient and the remainder. `y` is not zero.
    pub fn divide(&mut self, x: &BigUint, y: &BigUint) -> Outcome<(BigUint, BigUint)> {
        let length = words(x).saturating_sub(words(y));
        let cost = (length + 1) * (words(y) + 8);
        if cost <= STEP || length < 2 {
            self.0(cost)?;
            return Ok(x.div_rem(y));
        }
        self.0(words(x))?;
        if words(y) <= length + 2 {
            // Long division, with two huge digits.
            let half = length / 2;
            let (top, bottom) = split(x, half);
            let (high, rest) = self.divide(&top, y)?;
            let (low, rest) = self.divide(&join(rest, bottom, half), y)?;
            return Ok((join(high, low, half), rest));
        }
        // The tops alone give a quotient that is at most one too large.
        let dropped = words(y) - length - 2;
        let ((x_top, x_bottom), (y_top, y_bottom)) = (split(x, dropped), split(y, dropped));
        let (quotient, rest) = self.divide(&x_top, &y_top)?;
        let (rest, owed) = (join(rest, x_bottom, dropped), self.multiply(&quotient, &y_bottom)?);
        Ok(if rest < owed { (quotient - 1u32, rest + y - owed) } else { (quotient, rest - owed) })
    }

    /// `modulus` is not zero.
    pub fn power_mod(&mut self, x: &BigUint, exponent: &BigUint, modulus: &BigUint) -> Outcome {
        let x = self.divide(x, modulus)?.1;
        let cost = (words(modulus) + 4).saturating_pow(2).saturating_mul(exponent.bits() as usize + 16);
        if cost <= 2 * STEP {
            self.0(cost)?;
            return Ok(x.modpow(exponent, modulus));
        }
        let mut times = |a: &BigUint, b: &BigUint| {
            let product = self.multiply(a, b)?;
            self.divide(&product, modulus).map(|(_, rest)| rest)
        };
        // Four bits at a time, if there are enough of them to repay the table.
        let width = if exponent.bits() > 64 { 4 } else { 1 };
        let mut table = vec![BigUint::one() % modulus];
        for index in 1..1 << width {
            table.push(times(&table[index - 1], &x)?);
        }
        let mut power = table[0].clone();
        for group in (0..exponent.bits().div_ceil(width)).rev() {
            let mut digit = 0;
            for bit in (0..width).rev() {
                power = times(&power, &power)?;
                digit = 2 * digit + usize::from(exponent.bit(group * width + bit));
            }
            if digit != 0 {
                power = times(&power, &table[digit])?;
            }
        }
        Ok(power)
    }

    /// Newton's method, from just above, by way of the root of the upper half.
    pub fn root(&mut self, x: &BigUint) -> Outcome {
        if words(x) <= 256 {
            self.0(4 * words(x).pow(2))?;
            return Ok(x.sqrt());
        }
        let quarter = x.bits() / 4;
        let mut root = (self.root(&(x >> (2 * quarter)))? + 1u32) << quarter;
        root = (self.divide(x, &root)?.0 + root) >> 1;
        while self.multiply(&root, &root)? > *x {
            root -= 1u32;
        }
        Ok(root)
    }

    /// `base` to the powers `DIGITS`, twice that, and so on below `length`. A shift serves for a power of two.
    fn scales(&mut self, base: u32, length: usize) -> Outcome<Vec<BigUint>> {
        let mut scales = Vec::new();
        while !base.is_power_of_two() && DIGITS << scales.len() < length {
            scales.push(match scales.last() {
                Some(last) => self.multiply(last, last)?,
                None => BigUint::from(base).pow(DIGITS as u32),
            });
        }
        Ok(scales)
    }

    /// Takes the digits' values, highest first.
    pub fn parse(&mut self, digits: &[u8], base: u32) -> Outcome {
        let scales = self.scales(base, digits.len())?;
        self.parse_halves(digits, base, &scales)
    }

    fn parse_halves(&mut self, digits: &[u8], base: u32, scales: &[BigUint]) -> Outcome {
        let Some(level) = self.halving(digits.len())? else {
            return Ok(BigUint::from_radix_be(digits, base).unwrap_or_default());
        };
        let (high, low) = digits.split_at(digits.len() - (DIGITS << level));
        let high = self.parse_halves(high, base, scales)?;
        let scaled = match scales.get(level) {
            Some(scale) => self.multiply(&high, scale)?,
            None => high << (low.len() * base.ilog2() as usize),
        };
        Ok(scaled + self.parse_halves(low, base, scales)?)
    }

    /// Writes the digits' values, highest first, and counts them.
    pub fn format(&mut self, text: &mut [u8], x: BigUint, base: u32) -> Outcome<usize> {
        if text.len() <= DIGITS {
            self.0(text.len())?;
            return Ok(text.iter_mut().zip(x.to_radix_be(base)).map(|(place, digit)| *place = digit).count());
        }
        let most = text.len().min((x.bits() as f64 / libm::log2(base.into())) as usize + 2);
        let scales = self.scales(base, most)?;
        self.format_halves(&mut text[..most], x, base, &scales)?;
        let zeros = text[..most.saturating_sub(1)].iter().take_while(|&&digit| digit == 0).count();
        text.copy_within(zeros..most, 0);
        Ok(most - zeros)
    }

    fn format_halves(&mut self, text: &mut [u8], x: BigUint, base: u32, scales: &[BigUint]) -> Outcome<()> {
        let Some(level) = self.halving(text.len())? else {
            let digits = x.to_radix_le(base);
            text.fill(0);
            text.iter_mut().rev().zip(digits).for_each(|(place, digit)| *place = digit);
            return Ok(());
        };
        let (upper, lower) = text.split_at_mut(text.len() - (DIGITS << level));
        let (high, low) = match scales.get(level) {
            Some(scale) => self.divide(&x, scale)?,
            None => {
                let shift = lower.len() * base.ilog2() as usize;
                (&x >> shift, &x & ((BigUint::one() << shift) - 1u32))
            }
        };
        drop(x);
        self.format_halves(upper, high, base, scales)?;
        self.format_halves(lower, low, base, scales)
    }

    /// Pays for a pass over this many digits, and picks the scale that divides them, if they are too many.
    fn halving(&mut self, length: usize) -> Outcome<Option<usize>> {
        self.0(length)?;
        Ok((length.saturating_sub(1) / DIGITS).checked_ilog2().map(|level| level as usize))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn number(words: usize, seed: u32) -> BigUint {
        let next = |x: &u32| Some(x.wrapping_mul(1_664_525).wrapping_add(1_013_904_223));
        BigUint::new(std::iter::successors(Some(seed), next).take(2 * words).collect())
    }

    fn ones(words: usize) -> BigUint {
        (BigUint::one() << (64 * words)) - 1u32
    }

    #[test]
    fn agrees_with_the_library_in_small_steps() -> Outcome<()> {
        let mut long = Arithmetic(&mut |fuel| {
            assert!(fuel <= 2 * STEP);
            Ok(())
        });
        for (x, y) in [
            (number(9000, 1), number(5000, 2)),
            (number(30_000, 3), number(700, 4)),
            (number(9000, 5), number(8000, 6)),
            (ones(9000) * ones(1000) - 1u32, ones(9000)),
        ] {
            assert!(long.multiply(&x, &y)? == &x * &y);
            assert!(long.divide(&x, &y)? == x.div_rem(&y));
        }
        for x in [number(1500, 7), ones(1024), ones(700).pow(2), ones(700).pow(2) - 1u32, BigUint::ZERO] {
            assert!(long.root(&x)? == x.sqrt());
            for base in [2, 8, 10, 62] {
                let mut text = vec![0; x.bits() as usize + 1];
                let length = long.format(&mut text, x.clone(), base)?;
                assert!(text[..length] == x.to_radix_be(base));
                assert!(long.parse(&text[..length], base)? == x);
            }
        }
        for (exponent, modulus) in [(number(50, 8), number(50, 9)), (number(1, 10), number(300, 11))] {
            let x = number(70, 12);
            assert!(long.power_mod(&x, &exponent, &modulus)? == x.modpow(&exponent, &modulus));
        }
        Ok(())
    }
}
