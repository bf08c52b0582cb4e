//! Plays a script of arrivals and departures, and judges who is inside after each step.
//!
//! The steps are separated by spaces, and everything comes to rest after each. The letters of one
//! step race with each other. Whoever is left at the end goes one by one.
//!
//! | letter | what happens |
//! |---|---|
//! | `r`, `w` | A reader or a writer arrives, and stays inside once it gets in. |
//! | `-` | Of those inside, the one who came first leaves. |
//! | `+` | The one who came last does. |

// Any part may be left out of a build.
#![allow(dead_code)]

use crate::lock::Lock;
use harness::{Gate, Random, Thread, at_rest, scope};

/// A thread that has arrived, and has not been told to leave.
pub struct Visitor {
    pub writes: bool,
    pub thread: Thread<()>,
    /// Where it stood before this step. A newcomer was neither.
    pub was_inside: bool,
    pub was_blocked: bool,
    gate: usize,
}

/// Judges the visitors, in the order in which they came.
pub type Policy = fn(&[Visitor]);

pub fn play(lock: &dyn Lock, script: &str, policy: Policy) {
    let mut gates = Vec::new();
    gates.resize_with(script.matches(['r', 'w']).count(), Gate::default);
    scope(|s| {
        let (mut visitors, mut arrivals) = (Vec::<Visitor>::new(), 0);
        let mut steps = script.as_bytes().split(|&letter| letter == b' ');
        while let Some(step) = steps.next().or((!visitors.is_empty()).then_some(b"-")) {
            let mut leavers = Vec::new();
            for &letter in step {
                if let b'r' | b'w' = letter {
                    let gate = &gates[arrivals];
                    let thread = match letter {
                        b'r' => s.spawn("reader", || lock.reading(&mut || gate.pass())),
                        _ => s.spawn("writer", || lock.writing(&mut || gate.pass())),
                    };
                    visitors.push(Visitor {
                        writes: letter == b'w',
                        thread,
                        was_inside: false,
                        was_blocked: false,
                        gate: arrivals,
                    });
                    arrivals += 1;
                } else if let Some(place) = who_leaves(&visitors, letter) {
                    let leaver = visitors.remove(place);
                    gates[leaver.gate].open();
                    leavers.push(leaver.thread);
                }
            }
            at_rest();
            for leaver in &leavers {
                leaver.expect_through("leaving never has to wait");
            }
            every_policy(&visitors);
            policy(&visitors);
            for visitor in &mut visitors {
                visitor.was_blocked = visitor.thread.is_blocked();
                visitor.was_inside = !visitor.was_blocked;
            }
        }
    });
}

fn who_leaves(visitors: &[Visitor], letter: u8) -> Option<usize> {
    match letter {
        b'-' => visitors.iter().position(|visitor| visitor.was_inside),
        _ => visitors.iter().rposition(|visitor| visitor.was_inside),
    }
}

/// A writer is alone, the others are asleep, and nobody is blocked at a free lock.
fn every_policy(visitors: &[Visitor]) {
    let earlier = visitors.iter().find(|visitor| visitor.was_inside);
    let inside = earlier.or_else(|| visitors.iter().find(|it| !it.thread.is_blocked()));
    for visitor in visitors {
        match inside {
            None => visitor.thread.expect_through("nobody is inside"),
            Some(inside) if inside.gate == visitor.gate => {}
            Some(inside) if inside.writes => visitor.thread.expect_asleep("a writer is inside"),
            Some(_) if visitor.writes => visitor.thread.expect_asleep("a reader is inside"),
            Some(_) if visitor.thread.is_blocked() => {
                visitor.thread.expect_asleep("it has to wait")
            }
            Some(_) => {}
        }
    }
}

/// No promise of who goes first.
pub fn nothing_more(_: &[Visitor]) {}

/// With no writer about, every reader is inside.
pub fn readers_share(visitors: &[Visitor]) {
    if !visitors.iter().any(|visitor| visitor.writes) {
        for reader in visitors {
            reader
                .thread
                .expect_through("no writer is inside or waiting");
        }
    }
}

/// This script reaches most states of a lock with up to five waiters, more than once.
pub const TOUR: &str = "r r w r w r + - -r - w -w r r - w - -r + w w r -w - r -r - - w r r -w +";

/// Each step has at most one arrival, so the order of arrival is known.
pub fn random_script(random: &mut Random) -> String {
    let steps = ["r", "r", "w", "w", "-", "-", "+", "-r", "-w", "+r"];
    [(); 20].map(|()| random.pick(&steps)).join(" ")
}
