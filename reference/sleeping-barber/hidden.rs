pub fn add(suite: &mut harness::Suite) {
    #[cfg(not(without = "waiting-room"))]
    {
        use crate::waiting_room::{Focus, play, race, rush};
        let mut part = suite.hidden("waiting-room");
        part.check("full-turns-away")
            .sample(10, || rush(5, 8))
            .sample(1, || rush(40, 42));
        part.check("arrival-order")
            .sample(30, || race(6, 3, 3))
            .sample(1, || {
                let script = "e".repeat(18) + &"ce".repeat(6) + &"c".repeat(18);
                play(18, &script, Focus::Order)
            });
        part.check("call-says-busy-or-empty")
            .sample(4, || play(4, "ceeeeeecceccccececeecc", Focus::Reply));
    }
    #[cfg(not(without = "chair"))]
    {
        use crate::chair::{customer_waits, cut_waits, stage, wake_is_kept};
        let mut part = suite.hidden("chair");
        part.check("early-wake-is-kept")
            .sample(20, || stage("bbnn", |stage| wake_is_kept(stage, false)));
        part.check("cut-waits-for-customer")
            .sample(10, || stage("nnbb", cut_waits));
        part.check("customer-waits-for-cut")
            .sample(10, || stage("nbbn", customer_waits));
    }
    #[cfg(not(without = "shop"))]
    {
        use crate::shop::{Focus, day};
        let mut part = suite.hidden("shop");
        part.check("served-in-order")
            .sample(6, || day(7, 6, &[3], Focus::Order));
        part.check("naps-when-empty")
            .sample(15, || day(5, 5, &[0, 1, 4, 1], Focus::Nap));
    }
}
