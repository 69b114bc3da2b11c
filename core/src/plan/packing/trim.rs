//! Cuts a new bin down to the bytes that it uses.

use super::bins::{Bin, Tenant};
use super::policy::Policy;
use crate::VariantSet;

/// Whole bytes that signals tie together, so that no cut can go between them.
struct Run {
    start: u32,
    end: u32,
    tenants: Vec<Tenant>,
}

/// The bin without its unused bytes and, if the policy splits, cut wherever the variants change and no signal crosses.
pub fn parts(mut bin: Bin, policy: Policy) -> Vec<Bin> {
    let mut parts: Vec<Bin> = Vec::new();
    for run in runs(std::mem::take(&mut bin.tenants)) {
        let variants = VariantSet::union(run.tenants.iter().map(|tenant| &tenant.variants));
        match parts.last_mut() {
            Some(part) if !policy.split || part.variants() == variants => append(part, run),
            _ => {
                let mut part = Bin { bits: 0, ..bin.clone() };
                append(&mut part, run);
                parts.push(part);
            }
        }
    }
    parts
}

fn runs(mut tenants: Vec<Tenant>) -> Vec<Run> {
    tenants.sort_by_key(|tenant| tenant.start);

    let mut runs: Vec<Run> = Vec::new();
    for tenant in tenants {
        let start = tenant.start / u8::BITS * u8::BITS;
        let end = tenant.end().next_multiple_of(u8::BITS);
        match runs.last_mut() {
            Some(run) if start < run.end => {
                run.end = run.end.max(end);
                run.tenants.push(tenant);
            }
            _ => runs.push(Run {
                start,
                end,
                tenants: vec![tenant],
            }),
        }
    }
    runs
}

fn append(part: &mut Bin, run: Run) {
    for tenant in run.tenants {
        let start = part.bits + tenant.start - run.start;
        part.tenants.push(Tenant { start, ..tenant });
    }
    part.bits += run.end - run.start;
}
