use crate::chair::{self, Chair, expect_state};
use crate::waiting_room::Door;
use harness::{Counter, Part, at_rest, call, ensure, expect_done, pass, scope, workload};
use twin::{ChairState, WaitingRoom};

pub fn add(part: &mut Part) {
    use Focus::{Haircuts, Nap, Order};
    part.check("one-haircut-each")
        .search(|| day(1, 0, &[1], Haircuts))
        .search(|| busy_day(&room(1), &chair::new(), 1, 1))
        .sample(200, || day(1, 0, &[2], Haircuts))
        .sample(60, || day(2, 1, &[3, 2], Haircuts));
    part.check("served-in-order")
        .sample(100, || day(2, 2, &[0], Order))
        .sample(40, || day(4, 3, &[2], Order));
    part.check("naps-when-empty")
        .search(|| day(1, 0, &[0, 1], Nap))
        .search(|| day(1, 1, &[0], Nap))
        .search(|| day(1, 0, &[1], Nap))
        .sample(150, || day(2, 2, &[0], Nap))
        .sample(40, || day(1, 1, &[0, 1, 1], Nap))
        .sample(40, || day(3, 0, &[0, 3, 1, 2], Nap));
    part.check("stress")
        .sample(1, || busy_day(&room(2), &chair::new(), 2, 150))
        .sample(1, || day(20, 20, &[0, 1], Nap));
    part.stress(workload!([WaitingRoom, BarberChair], |random| {
        let chairs = random.between(2, 5);
        let (room, chair) = (call!(WaitingRoom::new(chairs)), call!(BarberChair::new()));
        busy_day(&room, &chair, random.between(5, 7), 3);
    }));
    part.two_at_once(|| day(1, 1, &[0, 1], Nap));
}

fn room(chairs: usize) -> WaitingRoom {
    call!(WaitingRoom::new(chairs))
}

struct Shop<'a> {
    room: &'a dyn Door,
    chair: &'a dyn Chair,
    admitted: Counter,
    /// How many calls of `cut_hair` have begun.
    cuts: Counter,
}

impl<'a> Shop<'a> {
    fn new(room: &'a dyn Door, chair: &'a dyn Chair) -> Self {
        Self {
            room,
            chair,
            admitted: Counter::default(),
            cuts: Counter::default(),
        }
    }

    /// The barber's round. Gives how many he has now served.
    fn serve_one(&self) -> usize {
        if self.room.call_out() {
            self.chair.nap();
        }
        let served = self.cuts.add(1);
        self.chair.cut();
        let admitted = self.admitted.get();
        ensure!(
            served == admitted,
            "haircut {served} is over, and the number of customers admitted is {admitted}"
        );
        self.chair.tell();
        served
    }

    /// A customer's visit. Gives its place in the order of haircuts, unless the room was full.
    fn visit(&self) -> Option<usize> {
        if !self.room.come_in() {
            return None;
        }
        let place = self.admitted.add(1);
        self.chair.wake();
        self.chair.sit();
        ensure!(
            self.cuts.get() >= place,
            "a customer leaves the chair without a haircut"
        );
        Some(place)
    }
}

/// What a day asks, beside a haircut for everyone who is admitted.
#[derive(Clone, Copy, PartialEq)]
pub enum Focus {
    Haircuts,
    Order,
    Nap,
}

/// The `early` customers sit down, one by one, before the barber comes. The first wave of customers
/// races with him, and each later wave finds the shop empty.
pub fn day(chairs: usize, early: usize, waves: &[usize], focus: Focus) {
    let (room, chair) = (room(chairs), chair::new());
    let shop = &Shop::new(&room, &chair);
    scope(|s| {
        let mut customers = Vec::new();
        for arrival in 1..=early {
            customers.push(s.spawn("customer", move || {
                let place = shop.visit();
                ensure!(place.is_some(), "`enter` gives `Full` with a chair free");
                ensure!(
                    place == Some(arrival) || focus != Focus::Order,
                    "customer {arrival} is served out of turn"
                );
            }));
            at_rest();
        }
        let barber = s.spawn::<()>("barber", || {
            loop {
                shop.serve_one();
            }
        });
        for &wave in waves {
            customers.extend(s.twins("customer", wave, |_| {
                shop.visit();
            }));
            at_rest();
            expect_done(&customers, customers.len(), "the barber is at work");
            if focus == Focus::Nap {
                barber.expect_asleep("the shop is empty");
                expect_state(&chair, ChairState::BarberInChair, "the shop is empty");
            }
        }
        pass()
    })
}

/// Each customer makes so many visits. One more visit, to an empty shop, sends the barber home.
fn busy_day(room: &dyn Door, chair: &dyn Chair, customers: usize, visits: usize) {
    let (shop, last) = (Shop::new(room, chair), Counter::default());
    scope(|s| {
        s.spawn("barber", || while shop.serve_one() != last.get() {});
        scope(|s| {
            s.twins("customer", customers, |_| {
                for _ in 0..visits {
                    shop.visit();
                }
            });
        });
        last.add(shop.admitted.get() + 1);
        ensure!(
            shop.visit().is_some(),
            "`enter` gives `Full`, although the shop is empty"
        );
    });
}
