pub fn add(suite: &mut harness::Suite) {
    #[allow(unused_imports, reason = "either part may be left out of a build")]
    use crate::lock::{one_holder_after_a_wakeup, wakes_everyone};

    #[cfg(not(without = "queue"))]
    {
        use crate::queue::{arrival_order, new, waiters_park};
        let mut part = suite.hidden("queue");
        part.check("one-holder")
            .sample(40, || one_holder_after_a_wakeup(&new(), 3));
        part.check("waiter-parks").sample(4, || waiters_park(9));
        part.check("no-lost-wakeup")
            .sample(40, || wakes_everyone(&new(), 2, 3));
        part.check("hands-off-in-order")
            .sample(2, || arrival_order(34));
    }
    #[cfg(not(without = "two-phase"))]
    {
        use crate::two_phase::new;
        let mut part = suite.hidden("two-phase");
        part.check("one-holder")
            .sample(30, || one_holder_after_a_wakeup(&new(), 3));
        part.check("no-lost-wakeup")
            .sample(30, || wakes_everyone(&new(), 2, 3))
            .sample(1, || wakes_everyone(&new(), 34, 0));
    }
}
