//! What the commands find, as types. The JSON result, the text and the pages are all made from these.
//! `docs/schema/result.json` is generated from those that serialise into a [`Reply`], with their comments.

mod change;
mod ecus;
mod figures;
mod grid;
mod matrix;
mod name_order;
mod page;
mod reply;
mod timing_table;

pub use change::{Change, Changes, Position};
pub use ecus::EcuFigures;
pub use figures::{
    Bounds, CheckFigures, CheckedCluster, ClusterFigures, DiffFigures, ExploreFigures, Figures, Infeasible, Point,
    Proof, ScheduleFigures, ScheduledCluster, Totals,
};
pub use grid::{Grid, GridFrame, GridItem, GridKeySlot, GridPlace};
pub use matrix::{MatrixPlace, MatrixRow};
pub use name_order::name_order;
pub use page::{ClusterPage, DelayRow, EcuRow, Oversampled, PageBound};
pub use reply::{Finding, Reply};

pub use timing_table::TimingRow;
