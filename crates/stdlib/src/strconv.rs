//! The text of integers and floats.

mod float_format;
mod float_parse;

use gyre_bytecode::Native;
use gyre_runtime::{Ctx, GoSlice, GoStr, natives};

pub static NATIVES: &[Native] = natives! {
    Allocates "strconv.decimal" => |ctx: &mut Ctx, magnitude: u64, negative: bool| {
        ctx.new_string(integer_text(&mut [0; _], magnitude, negative, 10))
    },
    Any "strconv.putInteger" => |_: &mut Ctx, room: GoSlice<u8>, magnitude: u64, negative: bool, base: u64| {
        put(room, integer_text(&mut [0; _], magnitude, negative, base.clamp(2, 36)))
    },
    Allocates "strconv.floatText" => |ctx: &mut Ctx, value: f64, verb: u8, precision: isize, bits: usize| {
        float_format::with_text(value, verb, precision, bits == 32, |text| ctx.new_string(text))
    },
    Any "strconv.putFloat" => |_: &mut Ctx, room: GoSlice<u8>, value: f64, verb: u8, precision: isize, bits: usize| {
        float_format::with_text(value, verb, precision, bits == 32, |text| put(room, text))
    },
    Reads "strconv.floatPrefix" => |_: &mut Ctx, text: GoStr, bits: usize| {
        float_parse::prefix(&text, bits == 32).unwrap_or((0.0, 0))
    },
};

fn put(mut room: GoSlice<u8>, text: &[u8]) -> usize {
    if let Some(place) = room.get_mut(..text.len()) {
        place.copy_from_slice(text);
    }
    text.len()
}

#[inline(always)]
fn integer_text(buffer: &mut [u8; 65], mut magnitude: u64, negative: bool, base: u64) -> &[u8] {
    let mut start = buffer.len();
    let mut push = |byte| {
        start -= 1;
        buffer[start] = byte;
    };
    if base == 10 {
        while magnitude >= 100 {
            let pair = (magnitude % 100) as u8;
            magnitude /= 100;
            push(b'0' + pair % 10);
            push(b'0' + pair / 10);
        }
    }
    loop {
        let rest = match base {
            10 => magnitude / 10,
            _ if base.is_power_of_two() => magnitude >> base.trailing_zeros(),
            _ => magnitude / base,
        };
        push(b"0123456789abcdefghijklmnopqrstuvwxyz"[(magnitude - rest * base) as usize]);
        magnitude = rest;
        if rest == 0 {
            break;
        }
    }
    if negative {
        push(b'-');
    }
    &buffer[start..]
}
