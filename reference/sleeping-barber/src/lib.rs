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
    // BEGIN SOLUTION
    // STUB: // Your fields go here.
    tickets: Mutex<Tickets>,
    chairs: u64,
    ticket_called: Condvar,
    // END SOLUTION
}

// BEGIN SOLUTION
/// Tickets are numbered from 0, and those in `called..drawn` belong to seated customers.
///
/// A call to an empty room puts `called` one ahead of `drawn`. That is how it stands for the next
/// arrival, whose ticket has then been called already.
struct Tickets {
    drawn: u64,
    called: u64,
}

impl Tickets {
    fn seated(&self) -> u64 {
        self.drawn.saturating_sub(self.called)
    }
}

// END SOLUTION
impl WaitingRoom {
    /// An empty room with so many chairs.
    ///
    /// # Panics
    ///
    /// If `chairs` is 0.
    pub fn new(chairs: usize) -> Self {
        // BEGIN SOLUTION
        // STUB: todo!()
        assert!(chairs > 0, "a waiting room needs at least one chair");
        Self {
            tickets: Mutex::new(Tickets {
                drawn: 0,
                called: 0,
            }),
            chairs: chairs as u64,
            ticket_called: Condvar::new(),
        }
        // END SOLUTION
    }

    /// Gives `Full` at once if every chair is taken. Otherwise it blocks until this customer is
    /// called, and the customer's chair is free by the time it returns.
    pub fn enter(&self) -> Entry {
        // BEGIN SOLUTION
        // STUB: todo!()
        let mut tickets = self.tickets.lock().unwrap();
        if tickets.seated() == self.chairs {
            return Entry::Full;
        }
        let mine = tickets.drawn;
        tickets.drawn += 1;
        while tickets.called <= mine {
            tickets = self.ticket_called.wait(tickets).unwrap();
        }
        Entry::MyTurn
        // END SOLUTION
    }

    /// Admits the customer who has waited longest, and never blocks. With nobody seated it gives
    /// `Empty`, and the call stands for the next arrival.
    pub fn call_next_customer(&self) -> Room {
        // BEGIN SOLUTION
        // STUB: todo!()
        let mut tickets = self.tickets.lock().unwrap();
        let seated = tickets.seated();
        tickets.called += 1;
        if seated == 0 {
            return Room::Empty;
        }
        // Only one customer can go on, but `notify_one` might wake another.
        self.ticket_called.notify_all();
        Room::Busy
        // END SOLUTION
    }
}

/// Where the barber and one customer at a time meet.
pub struct BarberChair {
    // BEGIN SOLUTION
    // STUB: // Your fields go here.
    chair: Mutex<Chair>,
    // At most one thread waits on each of these, so `notify_one` is enough.
    barber_woken: Condvar,
    chair_emptied: Condvar,
    customer_sat: Condvar,
    hair_cut: Condvar,
    // END SOLUTION
}

// BEGIN SOLUTION
struct Chair {
    state: ChairState,
    /// True from a customer's `wake_barber` until that customer's cut.
    customer_walked_in: bool,
}

// END SOLUTION
impl BarberChair {
    /// An empty chair.
    pub fn new() -> Self {
        // BEGIN SOLUTION
        // STUB: todo!()
        Self {
            chair: Mutex::new(Chair {
                state: ChairState::Empty,
                customer_walked_in: false,
            }),
            barber_woken: Condvar::new(),
            chair_emptied: Condvar::new(),
            customer_sat: Condvar::new(),
            hair_cut: Condvar::new(),
        }
        // END SOLUTION
    }

    /// The barber blocks as `BarberInChair` until he is woken. A wake that came just before is
    /// not lost.
    pub fn nap_in_chair(&self) {
        // BEGIN SOLUTION
        // STUB: todo!()
        let mut chair = self.chair.lock().unwrap();
        // A customer may have come since the barber looked into the room, and may be seated.
        if chair.customer_walked_in {
            return;
        }
        chair.state = ChairState::BarberInChair;
        while !chair.customer_walked_in {
            chair = self.barber_woken.wait(chair).unwrap();
        }
        chair.state = ChairState::Empty;
        self.chair_emptied.notify_one();
        // END SOLUTION
    }

    /// Every customer who was called does this, whether or not the barber is asleep.
    pub fn wake_barber(&self) {
        // BEGIN SOLUTION
        // STUB: todo!()
        let mut chair = self.chair.lock().unwrap();
        chair.customer_walked_in = true;
        self.barber_woken.notify_one();
        // END SOLUTION
    }

    /// The customer sits down once the chair is `Empty`, and returns only after the cut.
    pub fn sit_in_chair(&self) {
        // BEGIN SOLUTION
        // STUB: todo!()
        let mut chair = self.chair.lock().unwrap();
        while chair.state != ChairState::Empty {
            chair = self.chair_emptied.wait(chair).unwrap();
        }
        chair.state = ChairState::LongHairCustomerInChair;
        self.customer_sat.notify_one();
        while chair.state != ChairState::ShortHairCustomerInChair {
            chair = self.hair_cut.wait(chair).unwrap();
        }
        chair.state = ChairState::Empty;
        self.chair_emptied.notify_one();
        // END SOLUTION
    }

    /// The barber blocks until a long-haired customer sits, and then cuts.
    pub fn cut_hair(&self) {
        // BEGIN SOLUTION
        // STUB: todo!()
        let mut chair = self.chair.lock().unwrap();
        while chair.state != ChairState::LongHairCustomerInChair {
            chair = self.customer_sat.wait(chair).unwrap();
        }
        // Every customer gets a cut, and only some end a nap. So the wake is used up here.
        chair.customer_walked_in = false;
        chair.state = ChairState::ShortHairCustomerInChair;
        self.hair_cut.notify_one();
        // END SOLUTION
    }

    /// The barber blocks until the chair is `Empty`. The customer may leave after the cut, or only
    /// after this call.
    pub fn tell_customer_done(&self) {
        // BEGIN SOLUTION
        // STUB: todo!()
        let mut chair = self.chair.lock().unwrap();
        while chair.state != ChairState::Empty {
            chair = self.chair_emptied.wait(chair).unwrap();
        }
        // END SOLUTION
    }

    /// Who is in the chair. Any thread may ask, at any time.
    pub fn state(&self) -> ChairState {
        // BEGIN SOLUTION
        // STUB: todo!()
        self.chair.lock().unwrap().state
        // END SOLUTION
    }
}
