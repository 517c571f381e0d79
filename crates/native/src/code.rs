//! A compiled function.

use std::ops::Range;

use gyre_ssa::{Site, SiteData, Table};

use crate::memory::Piece;

/// One function's machine code, and where each part of it came from. Dropping it frees the code, which must
/// not be running then.
pub struct Code {
    pub(crate) piece: Piece,
    /// The instructions, within the piece. Constants follow them.
    pub(crate) extent: Range<usize>,
    /// The offsets at which the site changes, in order.
    pub(crate) origins: Box<[(u32, Site)]>,
    pub(crate) sites: Table<Site, SiteData>,
    pub(crate) clif: Option<String>,
}

impl Code {
    pub fn entry(&self) -> usize {
        self.piece.address() + self.extent.start
    }

    pub fn bytes(&self) -> &[u8] {
        &self.piece.bytes()[self.extent.clone()]
    }

    pub fn contains(&self, address: usize) -> bool {
        address.wrapping_sub(self.entry()) < self.extent.len()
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

    /// What Cranelift was given, if [`Settings::keep_clif`](crate::Settings) was set.
    pub fn clif(&self) -> Option<&str> {
        self.clif.as_deref()
    }
}
