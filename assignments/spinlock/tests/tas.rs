use crate::lock::{self, TryLock, locks_by_hand};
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
        .search(|| lock::writes_are_visible_after_a_try(&new()))
        .loom(|| lock::writes_are_visible(&new(), 2, 1));
    part.check("try-lock")
        .search(|| lock::try_sees_the_truth(&new()))
        .search(|| lock::try_never_waits(&new()))
        .search(|| lock::tries_race_with_a_lock(&new()));
    part.stress(workload!([TasLock], |random| lock::crowd(
        &Tested(call!(TasLock::new())),
        random
    )));
}
