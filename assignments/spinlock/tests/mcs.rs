use crate::lock::{self, Lock, common};
use harness::{
    History, Item, Part, at_rest, at_rest_after_spinning, call, ensure, scope, workload,
};
use twin::McsLock;

macro_rules! locks_by_closure {
    ($lock:ty) => {
        impl Lock for $lock {
            fn hold(&self, critical: &mut dyn FnMut()) {
                let lock = self;
                call!(lock.with(critical));
            }
        }
    };
}

locks_by_closure!(twin::McsLock);
locks_by_closure!(real::McsLock);

pub fn new() -> McsLock {
    call!(McsLock::new())
}

pub fn add(part: &mut Part) {
    common!(
        one_holder,
        part.check("one-holder").search(gives_the_result)
    );
    common!(writes_are_visible, part.check("writes-are-visible"));
    part.check("arrival-order")
        .search(|| lock::arrival_order(&new(), 1))
        .search(|| lock::arrival_order(&new(), 2))
        .sample(60, || lock::arrival_order(&new(), 4));
    part.check("spins-locally")
        .sample(10, || spins_locally(2))
        .sample(2, || spins_locally(10));
    part.check("unlocks-on-panic")
        .search(|| lock::unlocks_on_panic(&new()))
        .sample(2, || lock::works_while_unwinding(&new()));
    part.stress(workload!([McsLock], |random| lock::crowd(
        &call!(McsLock::new()),
        random
    )));
    part.two_at_once(|| lock::one_holder(&new(), 2, 2));
    part.long_run(|| lock::is_used_for_long(&new()));
}

fn gives_the_result() {
    let (lock, item) = (new(), Item::new(1));
    ensure!(
        call!(lock.with(|| item)).take() == 1,
        "`with` does not return what the closure does"
    );
}

pub fn spins_locally(waiters: usize) {
    let lock = new();
    scope(|s| {
        Lock::hold(&lock, &mut || {
            let waiters = s.twins("waiter", waiters, |_| Lock::hold(&lock, &mut || {}));
            at_rest();
            let history = History::start();
            at_rest_after_spinning(8);
            let mut watched = Vec::new();
            for waiter in &waiters {
                let accesses = history.atomics_of(waiter.index());
                // A word that it changes, such as a count, is not one that it waits on.
                let words: Vec<_> = accesses
                    .iter()
                    .filter(|(access, _)| access.before == access.after)
                    .map(|(access, _)| access.word)
                    .collect();
                ensure!(
                    !words.iter().any(|word| watched.contains(word)),
                    "two waiters spin on the same word"
                );
                watched.extend(words);
            }
        });
    });
}
