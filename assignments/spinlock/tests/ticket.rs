use crate::lock::{self, common, locks_by_hand};
use harness::{Part, call, workload};
use twin::TicketLock;

locks_by_hand!(TicketLock);

pub fn new() -> Tested<TicketLock> {
    Tested(call!(TicketLock::new()))
}

pub fn add(part: &mut Part) {
    common!(one_holder, part.check("one-holder"));
    common!(writes_are_visible, part.check("writes-are-visible"));
    part.check("arrival-order")
        .search(|| lock::arrival_order(&new(), 1))
        .search(|| lock::arrival_order(&new(), 2))
        .search(|| lock::arrival_order(&new(), 3));
    part.stress(workload!([TicketLock], |random| lock::crowd(
        &Tested(call!(TicketLock::new())),
        random
    )));
    part.two_at_once(|| lock::one_holder(&new(), 2, 2));
    part.long_run(|| lock::is_used_for_long(&new()));
}
