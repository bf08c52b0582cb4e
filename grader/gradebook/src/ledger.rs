//! What a gradebook stores: one entry for each command, and the files that the entries name.

mod entry;
mod fact;
mod facts;
mod shard;
mod store;

pub use entry::{Change, Entry, Ledger, NO_GRADE, Published};
pub use fact::{AttachmentTime, Carried, Decided, Examination, Fact, Former, Mark, Source, Time};
pub use facts::Facts;
pub use shard::{Shard, Share};
pub use store::{Access, Kind, Store};
