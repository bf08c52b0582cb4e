//! `park` and `unpark`: one token for each thread, and returns for no reason.

use super::thread::Pending;
use super::{condvar, step, with};
use crate::record::{Action, Site, ThreadIndex};
use std::time::Duration;

pub fn park(timeout: Option<Duration>, site: Site) {
    let timed = condvar::can_fire(timeout);
    let early_wakeup = condvar::before_sleep(timed, true, site);
    with(|e| {
        e.count_work();
        e.record(Some(site), || Action::Park);
        e.me().early_wakeup = early_wakeup;
    });
    step::stop(Pending::Park { timed }, Some(site));
    with(|e| {
        let me = &mut e.threads[e.current];
        me.committed = true;
        e.footprint.write(me.token_id);
        if let Some(token) = me.token.take() {
            me.clocks.join(&token);
            me.early_wakeup = None;
        }
        e.wrote();
        e.after_sleep(timeout, site);
    });
}

/// `site` is `None` when it is the test that unparks.
pub fn unpark(target: ThreadIndex, site: Option<Site>) {
    let id = with(|e| e.threads[target].token_id);
    step::before_visible(site, false);
    with(|e| {
        let clocks = e.me().clocks.clone();
        e.threads[target]
            .token
            .get_or_insert_default()
            .join(&clocks);
        e.threads[e.current].clocks.tick(e.current);
        e.footprint.write(id);
        e.wrote();
        e.record(site, || Action::Unpark(target));
    });
}
