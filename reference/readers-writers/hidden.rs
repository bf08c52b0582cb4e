#[allow(unused_imports, reason = "any part may be left out of a build")]
use crate::script::{nothing_more, play, readers_share};

/// A long line, which grows and shrinks.
#[allow(dead_code, reason = "any part may be left out of a build")]
const QUEUE: &str = "w w r w w r r w r w - w -r - r + w -w r r r w - - -r w + -w r";
#[allow(dead_code, reason = "any part may be left out of a build")]
const BATCH: &str = "w r r r r r r r r r r r r r r r r r r";

pub fn add(suite: &mut harness::Suite) {
    #[cfg(not(without = "writer-priority"))]
    {
        use crate::writer_priority::{new, writers_go_first};
        let mut part = suite.hidden("writer-priority");
        part.check("writers-go-first")
            .sample(8, || play(&new(), QUEUE, writers_go_first));
        part.check("readers-enter-together")
            .sample(2, || play(&new(), BATCH, readers_share));
    }
    #[cfg(not(without = "shared-lock"))]
    {
        use crate::shared_lock::{new, only_holders_block};
        suite
            .hidden("shared-lock")
            .check("readers-never-wait-for-waiters")
            .sample(8, || play(&new(), QUEUE, only_holders_block))
            .sample(2, || play(&new(), BATCH, only_holders_block));
    }
    #[cfg(not(without = "database"))]
    suite
        .hidden("database")
        .check("nobody-left-waiting")
        .sample(4, || play(&crate::database::new(), QUEUE, nothing_more));
    #[cfg(not(without = "fair"))]
    {
        use crate::fair::{arrival_order, neighbours_share, new};
        let mut part = suite.hidden("fair");
        part.check("arrival-order")
            .sample(8, || play(&new(), QUEUE, arrival_order));
        part.check("neighbours-enter-together")
            .sample(2, || play(&new(), BATCH, neighbours_share));
    }
}
