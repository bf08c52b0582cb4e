use crate::lock::{self, is_a_lock};
use crate::script::{TOUR, Visitor, play};
use harness::{Part, call, workload};
use twin::SharedLock;

is_a_lock!(SharedLock: acquire_shared, release_shared, acquire_exclusive, release_exclusive);

pub fn new() -> Tested<SharedLock> {
    Tested(call!(SharedLock::new()))
}

pub fn add(part: &mut Part) {
    lock::add_common_checks!(part);
    part.check("readers-never-wait-for-waiters")
        .search(|| play(&new(), "r w r", only_holders_block))
        .search(|| play(&new(), "w r r", only_holders_block))
        .search(|| play(&new(), "r w -r", only_holders_block))
        .search(|| play(&new(), "w r w r", only_holders_block))
        .search(|| play(&new(), "w r w -r", only_holders_block))
        .search(|| play(&new(), "w r r r", only_holders_block))
        .search(|| play(&new(), "rw r", only_holders_block))
        .search(|| play(&new(), "r rw", only_holders_block))
        .sample(20, || play(&new(), TOUR, only_holders_block));
    // Sixty readers pass one writer.
    part.check("stress").sample(1, || {
        play(
            &new(),
            &format!("r w{}", " r -".repeat(60)),
            only_holders_block,
        )
    });
    part.stress(workload!([SharedLock], |random| lock::crowd(
        &Tested(call!(SharedLock::new())),
        random
    )));
    lock::add_long_runs!(part, only_holders_block);
}

pub fn only_holders_block(visitors: &[Visitor]) {
    if !visitors
        .iter()
        .any(|it| it.writes && !it.thread.is_blocked())
    {
        for reader in visitors.iter().filter(|it| !it.writes) {
            reader.thread.expect_through("no writer holds the lock");
        }
    }
}
