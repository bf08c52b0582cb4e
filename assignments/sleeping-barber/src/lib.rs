//! The sleeping barber: two monitors, and no lock held between them.
//!
//! The tests drive them as the problem does, and in no other order:
//!
//! ```text
//! a customer                          the one barber, over and over
//!     enter, and leave on Full            call_next_customer
//!     wake_barber                         nap_in_chair, on Empty
//!     sit_in_chair                        cut_hair
//!                                         tell_customer_done
//! ```
//!
//! The handout is `handouts/src/sleeping-barber.md`.
//!
//! Check your work with `cargo test -p sleeping-barber`.

use std::sync::{Condvar, Mutex};

/// How a customer's wait ends.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Entry {
    /// Every chair was taken, so the customer leaves.
    Full,
    /// The barber has called this customer.
    MyTurn,
}

/// What the barber finds when he calls.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Room {
    /// A customer was seated, and is on the way.
    Busy,
    /// Nobody was seated.
    Empty,
}

/// Who is in the barber's chair.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ChairState {
    /// Nobody.
    Empty,
    /// The barber, for a nap.
    BarberInChair,
    /// A customer, before the cut.
    LongHairCustomerInChair,
    /// A customer, after the cut.
    ShortHairCustomerInChair,
}

/// Where customers wait to be called, in the order of their arrival.
pub struct WaitingRoom {
    // Your fields go here.
}

impl WaitingRoom {
    /// An empty room with so many chairs.
    ///
    /// # Panics
    ///
    /// If `chairs` is 0.
    pub fn new(chairs: usize) -> Self {
        todo!()
    }

    /// Gives `Full` at once if every chair is taken. Otherwise it blocks until this customer is
    /// called, and the customer's chair is free by the time it returns.
    pub fn enter(&self) -> Entry {
        todo!()
    }

    /// Admits the customer who has waited longest, and never blocks. With nobody seated it gives
    /// `Empty`, and the call stands for the next arrival.
    pub fn call_next_customer(&self) -> Room {
        todo!()
    }
}

/// Where the barber and one customer at a time meet.
pub struct BarberChair {
    // Your fields go here.
}

impl BarberChair {
    /// An empty chair.
    pub fn new() -> Self {
        todo!()
    }

    /// The barber blocks as `BarberInChair` until he is woken. A wake that came just before is
    /// not lost.
    pub fn nap_in_chair(&self) {
        todo!()
    }

    /// Every customer who was called does this, whether or not the barber is asleep.
    pub fn wake_barber(&self) {
        todo!()
    }

    /// The customer sits down once the chair is `Empty`, and returns only after the cut.
    pub fn sit_in_chair(&self) {
        todo!()
    }

    /// The barber blocks until a long-haired customer sits, and then cuts.
    pub fn cut_hair(&self) {
        todo!()
    }

    /// The barber blocks until the chair is `Empty`. The customer may leave after the cut, or only
    /// after this call.
    pub fn tell_customer_done(&self) {
        todo!()
    }

    /// Who is in the chair. Any thread may ask, at any time.
    pub fn state(&self) -> ChairState {
        todo!()
    }
}
