//! A compiled function.

use std::ops::Range;

use gyre_ssa::{Site, SiteData, Table};
use iced_x86::{Decoder, DecoderOptions, Formatter, IntelFormatter, OpKind};

use crate::memory::Piece;

/// One line of assembly.
pub struct Line {
    pub offset: usize,
    pub text: String,
    pub site: Site,
    /// The address, outside the function, that it calls or jumps to.
    pub target: Option<usize>,
}

/// One function's machine code, and where each part of it came from. Dropping it frees the code, which must
/// not be running then.
pub struct Code {
    pub(crate) piece: Piece,
    /// The size of the instructions. Constants follow them.
    pub(crate) length: usize,
    /// The offsets of the jump tables among the instructions.
    pub(crate) tables: Box<[Range<usize>]>,
    /// The offsets at which the site changes, in order.
    pub(crate) origins: Box<[(u32, Site)]>,
    pub(crate) sites: Table<Site, SiteData>,
    pub(crate) clif: Option<String>,
}

impl Code {
    pub fn entry(&self) -> usize {
        self.piece.address()
    }

    /// The bytes of instructions.
    pub fn size(&self) -> usize {
        self.length
    }

    pub fn contains(&self, address: usize) -> bool {
        address.wrapping_sub(self.entry()) < self.length
    }

    /// The site of the instruction that covers `address`. For a call, pass its return address less one.
    pub fn site_at(&self, address: usize) -> Site {
        let offset = address.wrapping_sub(self.entry());
        let after = self.origins.partition_point(|&(start, _)| start as usize <= offset);
        after.checked_sub(1).map_or(gyre_ssa::Graph::START, |index| self.origins[index].1)
    }

    /// `site`, then each call that it was inlined through, outwards.
    pub fn frames(&self, site: Site) -> impl Iterator<Item = &SiteData> {
        std::iter::successors(Some(&self.sites[site]), |data| data.parent.map(|parent| &self.sites[parent]))
    }

    /// The instructions in Intel's syntax. Addresses in the text are offsets from the entry.
    pub fn assembly(&self) -> Vec<Line> {
        let mut formatter = IntelFormatter::new();
        let options = formatter.options_mut();
        options.set_hex_prefix("0x");
        options.set_hex_suffix("");
        options.set_uppercase_hex(false);
        options.set_branch_leading_zeros(false);
        options.set_show_branch_size(false);
        options.set_space_after_operand_separator(true);
        let (bytes, mut lines, mut offset) = (&self.piece.bytes()[..self.length], Vec::new(), 0);
        while offset < bytes.len() {
            let mut line =
                Line { offset, text: String::new(), site: self.site_at(self.entry() + offset), target: None };
            if let Some(table) = self.tables.iter().find(|table| table.start == offset) {
                line.text = format!("jump table of {} entries", table.len() / 4);
                offset = table.end;
            } else {
                let instruction =
                    Decoder::with_ip(64, &bytes[offset..], offset as u64, DecoderOptions::NONE).decode();
                let target = self.entry().wrapping_add(instruction.near_branch_target() as usize);
                if instruction.op0_kind() == OpKind::NearBranch64 && !self.contains(target) {
                    line.target = Some(target);
                    formatter.format_mnemonic(&instruction, &mut line.text);
                } else {
                    formatter.format(&instruction, &mut line.text);
                }
                offset += instruction.len().max(1);
            }
            lines.push(line);
        }
        lines
    }

    /// What Cranelift was given, if [`Settings::keep_clif`](crate::Settings) was set.
    pub fn clif(&self) -> Option<&str> {
        self.clif.as_deref()
    }
}
