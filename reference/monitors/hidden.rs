pub fn add(suite: &mut harness::Suite) {
    #[cfg(not(without = "latch"))]
    {
        use crate::latch::{blocks_until_open, frees_all};
        let mut part = suite.hidden("latch");
        part.check("wait-blocks-until-open")
            .sample(20, || blocks_until_open(5));
        part.check("open-frees-all")
            .sample(40, || frees_all(4, 3))
            .sample(2, || frees_all(40, 0));
    }
    #[cfg(not(without = "unbounded"))]
    {
        use crate::unbounded::{never_blocks, new};
        let mut part = suite.hidden("unbounded");
        part.check("produce-never-blocks")
            .sample(1, || never_blocks(10_100));
        part.check("consume-blocks-while-empty")
            .sample(30, || crate::buffer::wakes_all_for_a_burst(&new(), 7));
    }
    #[cfg(not(without = "bounded"))]
    {
        use crate::bounded::{new, wakes_all_for_a_drain, wakes_one_per_slot};
        let mut part = suite.hidden("bounded");
        part.check("consume-blocks-while-empty")
            .sample(30, || crate::buffer::wakes_all_for_a_burst(&new(5), 7));
        part.check("produce-blocks-while-full")
            .sample(30, || wakes_all_for_a_drain(6, 6))
            .sample(4, || wakes_one_per_slot(37, 2));
    }
}
