//! Several modules. The state lies beside a `Mutex<()>`, and the waits recurse or time out.

mod chair;
mod room;

pub use chair::{BarberChair, ChairState};
pub use room::{Entry, Room, WaitingRoom};
