pub fn add(suite: &mut harness::Suite) {
    #[allow(unused_imports, reason = "any part may be left out of a build")]
    use crate::lock::{arrival_order, one_holder};

    #[cfg(not(without = "tas"))]
    suite
        .hidden("tas")
        .check("one-holder")
        .sample(60, || one_holder(&crate::tas::new(), 4, 2));
    #[cfg(not(without = "ttas"))]
    suite
        .hidden("ttas")
        .check("one-holder")
        .sample(60, || one_holder(&crate::ttas::new(), 4, 2));
    #[cfg(not(without = "fetch-add"))]
    suite
        .hidden("fetch-add")
        .check("loses-no-update")
        .sample(40, || crate::fetch_add::together(usize::MAX - 9, 6, 3));
    #[cfg(not(without = "ticket"))]
    suite
        .hidden("ticket")
        .check("arrival-order")
        .sample(6, || arrival_order(&crate::ticket::new(), 18));
    #[cfg(not(without = "mcs"))]
    {
        let mut part = suite.hidden("mcs");
        part.check("one-holder")
            .sample(60, || one_holder(&crate::mcs::new(), 4, 2));
        part.check("spins-locally")
            .sample(1, || crate::mcs::spins_locally(34));
    }
}
