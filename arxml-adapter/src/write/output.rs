//! All that a write has decided so far. It lasts across clusters, since they share files, ECUs and SYSTEMs.

use super::draft::Draft;
use super::groups::Groups;
use super::ports::Ports;
use super::system::Systems;
use crate::model::Model;

pub struct Output<'a> {
    pub draft: Draft<'a>,
    pub systems: Systems<'a>,
    pub groups: Groups<'a>,
    pub ports: Ports,
}

impl<'a> Output<'a> {
    pub fn new(model: &'a Model<'a>) -> Self {
        Self {
            draft: Draft::new(model),
            systems: Systems::default(),
            groups: Groups::default(),
            ports: Ports::default(),
        }
    }
}
