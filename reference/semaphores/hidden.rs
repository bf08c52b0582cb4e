pub fn add(suite: &mut harness::Suite) {
    #[cfg(not(without = "semaphore"))]
    {
        use crate::semaphore::{new, remembers, shares_permits, tries_race, wakes_all_for_a_burst};
        let mut part = suite.hidden("semaphore");
        part.check("one-holder-per-permit")
            .sample(40, || shares_permits(&new(3), 3, 6, 2));
        part.check("blocks-while-empty")
            .sample(30, || wakes_all_for_a_burst(5, 2))
            .sample(1, || wakes_all_for_a_burst(34, 0));
        part.check("release-is-remembered")
            .sample(1, || remembers(7, 1_100));
        part.check("try-acquire").sample(30, || tries_race(3, 6));
    }
    #[cfg(not(without = "condvar"))]
    {
        use crate::condvar::{cannot_be_stolen, notified_at_once, rounds};
        use crate::monitor::Notify::{All, One};
        let mut part = suite.hidden("condvar");
        part.check("no-lost-wakeup")
            .sample(30, || notified_at_once(3, &[One, One, All]));
        part.check("notify-is-forgotten").sample(20, || {
            rounds(&[(3, &[One; 5]), (2, &[All, All, One]), (2, &[])])
        });
        part.check("notify-all")
            .sample(1, || rounds(&[(34, &[All])]));
        part.check("no-stolen-wakeup")
            .sample(30, || cannot_be_stolen(4, All))
            .sample(30, || cannot_be_stolen(4, One));
    }
}
