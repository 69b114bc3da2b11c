//! Which bits of a bin are taken.

use std::ops::Range;

use fixedbitset::FixedBitSet;

use super::bins::Bin;
use super::bundles::Bundle;
use crate::VariantSet;

/// One bin as one newcomer finds it. Its memory serves one bin after another.
#[derive(Default)]
pub struct Survey {
    bits: u32,
    /// The bits that any variant uses.
    used: FixedBitSet,
    /// Those of them that are in the newcomer's way.
    blocked: FixedBitSet,
    /// The first bit, and each at which something starts or has ended.
    edges: FixedBitSet,
}

impl Survey {
    /// A newcomer with `variants` may overlap the tenants that have none of them. One without overlaps nothing.
    pub fn take(&mut self, bin: &Bin, variants: Option<&VariantSet>) {
        self.bits = bin.bits;
        for set in [&mut self.used, &mut self.blocked, &mut self.edges] {
            set.grow(bin.bits as usize + u8::BITS as usize);
            set.clear();
        }
        self.edges.insert(0);

        for &bit in &bin.blocked {
            self.used.insert(bit as usize);
            self.blocked.insert(bit as usize);
            self.edges.insert(bit as usize + 1);
        }
        for tenant in &bin.tenants {
            let span = tenant.start as usize..tenant.end() as usize;
            self.edges.insert(span.end);
            if variants.is_none_or(|own| own.intersects(&tenant.variants)) {
                self.blocked.insert_range(span.clone());
            } else {
                self.edges.insert(span.start);
            }
            self.used.insert_range(span);
        }
    }

    pub fn is_all_used(&mut self, bin: &Bin) -> bool {
        self.take(bin, None);
        self.used.contains_all_in_range(..bin.bits as usize)
    }

    /// The free places that have something to their left, or are in line with a signal of other variants.
    pub fn free_starts(&self, bundle: &Bundle) -> impl Iterator<Item = u32> {
        let step = if bundle.byte_aligned { u8::BITS } else { 1 };
        let starts = self.edges.ones().map(move |edge| (edge as u32).next_multiple_of(step));
        starts
            .take_while(|start| start + bundle.bits <= self.bits)
            .filter(|&start| !self.blocked.contains_any_in_range(span(start, bundle.bits)))
    }

    pub fn is_used(&self, bit: u32) -> bool {
        self.used.contains(bit as usize)
    }

    pub fn is_in_used_byte(&self, bit: u32) -> bool {
        self.used.contains_any_in_range(span(bit - bit % u8::BITS, u8::BITS))
    }
}

fn span(start: u32, bits: u32) -> Range<usize> {
    start as usize..(start + bits) as usize
}

/// The variants in which tenants have every bit of the bin.
pub fn full_variants(bin: &Bin) -> VariantSet {
    let users_of = |bit: u32| {
        let on_it = bin.tenants.iter();
        let on_it = on_it.filter(|tenant| (tenant.start..tenant.end()).contains(&bit));
        VariantSet::union(on_it.map(|tenant| &tenant.variants))
    };

    // A gap starts at the first bit or behind a tenant. It is likeliest behind the last.
    let mut full = users_of(0);
    for end in bin.tenants.iter().rev().map(|tenant| tenant.end()) {
        if end < bin.bits && !full.is_empty() {
            full = full.and(&users_of(end));
        }
    }
    full
}
