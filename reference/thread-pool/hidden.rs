pub fn add(suite: &mut harness::Suite) {
    #[cfg(not(without = "execute"))]
    {
        use crate::execute::{in_parallel, never_blocks, no_more_at_once, runs_each_job};
        let mut part = suite.hidden("execute");
        part.check("runs-each-job")
            .sample(30, || runs_each_job(4, 11));
        part.check("never-blocks")
            .sample(1, || never_blocks(3, 10_100));
        part.check("in-parallel")
            .sample(30, || in_parallel(5, 4, 7))
            .sample(1, || in_parallel(40, 40, 3));
        part.check("reuses-its-workers")
            .sample(4, || no_more_at_once(7));
    }
    #[cfg(not(without = "join"))]
    {
        use crate::join::{blocks_while_a_job_runs, frees_all, sees_every_job};
        let mut part = suite.hidden("join");
        part.check("blocks-until-idle")
            .sample(40, || sees_every_job(3, 7))
            .sample(20, || blocks_while_a_job_runs(3, 5));
        part.check("returns-when-idle")
            .sample(2, || frees_all(4, 40));
    }
    #[cfg(not(without = "panics"))]
    {
        use crate::panics::{joins, keeps_its_size};
        let mut part = suite.hidden("panics");
        part.check("keeps-its-workers")
            .sample(2, || keeps_its_size(3, 70));
        part.check("join-still-returns").sample(40, || joins(3, 4));
    }
    #[cfg(not(without = "drop"))]
    {
        use crate::dropping::{finishes, stops_sleepers};
        let mut part = suite.hidden("drop");
        part.check("finishes-the-queue")
            .sample(30, || finishes(3, 10));
        part.check("joins-every-worker")
            .sample(1, || stops_sleepers(40));
    }
}
