pub fn add(suite: &mut harness::Suite) {
    #[cfg(not(without = "one-round"))]
    {
        use crate::{meeting, one_round::new};
        let mut part = suite.hidden("one-round");
        part.check("blocks-until-all-arrive")
            .sample(2, || meeting::waits_for_the_last(&new(13), 13, 1));
        part.check("frees-everyone")
            .sample(4, || meeting::frees_everyone(&new(13), 12, 1));
    }
    #[cfg(not(without = "reuse"))]
    {
        use crate::{meeting, one_round::new};
        let mut part = suite.hidden("reuse");
        part.check("blocks-in-every-round")
            .sample(6, || meeting::waits_for_the_last(&new(5), 5, 7));
        part.check("fast-thread-comes-back")
            .sample(15, || meeting::keeps_in_step(&new(6), 6, 6));
    }
    #[cfg(not(without = "parallel-min"))]
    {
        use crate::parallel_min::{least_at_each_place, meet_at_the_barrier};
        let mut part = suite.hidden("parallel-min");
        part.check("any-length")
            .sample(2, || least_at_each_place(9, 6))
            .sample(2, || least_at_each_place(8, 7))
            .sample(2, || least_at_each_place(17, 3));
        part.check("threads-meet-at-the-barrier")
            .sample(2, || meet_at_the_barrier(7, 7))
            .sample(1, || meet_at_the_barrier(2_000, 5))
            .sample(1, || meet_at_the_barrier(90, 40));
    }
}
