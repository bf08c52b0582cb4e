use crate::lock::{self, TryLock, common, locks_by_hand};
use harness::{Part, ask, call, workload};
use twin::TasLock;

locks_by_hand!(TasLock);

impl TryLock for Tested<TasLock> {
    fn try_hold(&self, critical: &mut dyn FnMut()) -> bool {
        let lock = &self.0;
        let took: bool = ask!(lock.try_lock());
        if took {
            critical();
            call!(lock.unlock());
        }
        took
    }
}

pub fn new() -> Tested<TasLock> {
    Tested(call!(TasLock::new()))
}

pub fn add(part: &mut Part) {
    common!(one_holder, part.check("one-holder"));
    common!(writes_are_visible, part.check("writes-are-visible"))
        .search(|| lock::writes_are_visible_after_a_try(&new()));
    common!(try_lock, part.check("try-lock"));
    part.check("stress")
        .search_for(100_000, || lock::one_holder_after_a_long_wait(&new()));
    part.stress(workload!([TasLock], |random| lock::crowd(
        &Tested(call!(TasLock::new())),
        random
    )));
    part.two_at_once(|| lock::one_holder(&new(), 2, 2));
    part.long_run(|| lock::is_used_for_long(&new()));
}
