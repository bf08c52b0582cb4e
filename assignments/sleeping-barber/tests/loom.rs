//! A second opinion from loom, which costs no points. `cargo test -p sleeping-barber loom` runs these alone.
//!
//! Your code is built unchanged on loom's types. The handout is `handouts/src/loom.md`.

use loom::thread;
use sleeping_barber::{BarberChair, ChairState, Entry, Room, WaitingRoom};
use std::sync::Arc;

#[test]
fn waiting_room_loses_no_call() {
    loom::model(|| {
        let room = Arc::new(WaitingRoom::new(1));
        let customer = thread::spawn({
            let room = room.clone();
            move || room.enter()
        });

        room.call_next_customer();
        assert_eq!(customer.join().unwrap(), Entry::MyTurn);
    });
}

#[test]
fn shop_serves_a_customer_twice() {
    loom::model(|| {
        let shop = Arc::new((WaitingRoom::new(1), BarberChair::new()));
        let customer = thread::spawn({
            let shop = shop.clone();
            move || {
                let (room, chair) = &*shop;
                for _ in 0..2 {
                    assert_eq!(room.enter(), Entry::MyTurn);
                    chair.wake_barber();
                    chair.sit_in_chair();
                }
            }
        });

        let (room, chair) = &*shop;
        for _ in 0..2 {
            if room.call_next_customer() == Room::Empty {
                chair.nap_in_chair();
            }
            chair.cut_hair();
            chair.tell_customer_done();
        }
        customer.join().unwrap();
        assert_eq!(chair.state(), ChairState::Empty);
    });
}
