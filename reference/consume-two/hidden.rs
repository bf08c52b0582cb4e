pub fn add(suite: &mut harness::Suite) {
    #[cfg(not(without = "pairs"))]
    {
        use crate::script::{Focus, play};
        use crate::{buffer, pairs::new};
        let mut part = suite.hidden("pairs");
        part.check("blocks-until-two")
            .sample(15, || play(&new(), "222222.pppppppppppp.", Focus::Waking))
            .sample(30, || play(&new(), "222.2pp2ppp.2p.pppppp.", Focus::Waking));
        part.check("produce-never-blocks")
            .sample(1, || buffer::never_blocks(&new(), 10_100));
    }
    #[cfg(not(without = "two-condvars"))]
    {
        use crate::script::{Focus, play};
        use crate::{buffer, two_condvars::new};
        let mut part = suite.hidden("two-condvars");
        part.check("blocks-until-enough")
            .sample(15, || play(&new(), "11111222.ppppppppppp.", Focus::Waking))
            .sample(30, || {
                play(&new(), "2.1.2.1.2pp1p.p2pp.1ppp.", Focus::Waking)
            });
        part.check("produce-never-blocks")
            .sample(1, || buffer::never_blocks(&new(), 10_100));
    }
    #[cfg(not(without = "one-condvar"))]
    {
        use crate::script::{Focus, play};
        use crate::{buffer, one_condvar::new};
        let mut part = suite.hidden("one-condvar");
        part.check("blocks-until-enough")
            .sample(15, || play(&new(), "11111222.ppppppppppp.", Focus::Waking))
            .sample(30, || {
                play(&new(), "22222.1.p.1.1.pp2p.1ppp.", Focus::Waking)
            });
        part.check("produce-never-blocks")
            .sample(1, || buffer::never_blocks(&new(), 10_100));
    }
}
