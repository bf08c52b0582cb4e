pub fn add(suite: &mut harness::Suite) {
    #[cfg(not(without = "transfer"))]
    {
        use crate::transfer::{all_return, others_go_through};
        let mut part = suite.hidden("transfer");
        part.check("no-deadlock")
            .sample(60, || all_return(&[(0, 3), (3, 1), (1, 4), (4, 2), (2, 0)]));
        part.check("in-parallel")
            .sample(1, || others_go_through(70, 5));
    }
    #[cfg(not(without = "total"))]
    suite.hidden("total").check("one-moment").sample(60, || {
        crate::total::stays_the_same(&[3, 0, 4, 1, 2], &[(4, 0), (1, 3), (2, 4)])
    });
}
