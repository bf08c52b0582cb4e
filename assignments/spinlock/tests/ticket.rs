use crate::lock::{self, locks_by_hand};
use harness::{Part, call, workload};
use twin::TicketLock;

locks_by_hand!(TicketLock);

pub fn new() -> Tested<TicketLock> {
    Tested(call!(TicketLock::new()))
}

pub fn add(part: &mut Part) {
    part.check("one-holder")
        .search(|| lock::one_holder(&new(), 2, 1))
        .search(|| lock::waits_for_the_holder(&new(), 0))
        .sample(1, || lock::waits_for_the_holder(&new(), 110_000))
        .search(|| lock::one_holder(&new(), 2, 2))
        .search(|| lock::one_holder(&new(), 3, 1))
        .sample(30, || lock::locks_are_separate(&new(), &new()))
        .loom(|| lock::one_holder(&new(), 2, 1));
    part.check("writes-are-visible")
        .search(|| lock::writes_are_visible(&new(), 2, 1))
        .search(|| lock::writes_are_visible(&new(), 3, 1))
        .loom(|| lock::writes_are_visible(&new(), 2, 1));
    part.check("arrival-order")
        .search(|| lock::arrival_order(&new(), 1))
        .search(|| lock::arrival_order(&new(), 2))
        .search(|| lock::arrival_order(&new(), 3));
    part.stress(workload!([TicketLock], |random| lock::crowd(
        &Tested(call!(TicketLock::new())),
        random
    )));
}
