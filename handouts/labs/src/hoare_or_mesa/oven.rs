//! An oven that must be hot for baking, and that baking cools. Edit it, and run the lab again.

use super::monitor::{Monitor, Signalling};
use harness::{ensure, note};

const HOT: u32 = 220;
const COLD: u32 = 20;

/// How a cook tests the temperature.
#[derive(Clone, Copy)]
pub enum Test {
    If,
    While,
}

pub struct Oven {
    degrees: Monitor,
    test: Test,
}

impl Oven {
    pub fn new(signalling: Signalling, test: Test) -> Self {
        Self {
            degrees: Monitor::new(signalling, COLD),
            test,
        }
    }

    pub fn bake(&self) {
        let degrees = self.degrees.enter();
        match self.test {
            Test::If => {
                if degrees.get() < HOT {
                    degrees.wait();
                }
            }
            Test::While => {
                while degrees.get() < HOT {
                    degrees.wait();
                }
            }
        }
        note!("bakes at {}", degrees.get());
        ensure!(degrees.get() >= HOT, "a cook bakes in a cold oven");
        degrees.set(COLD);
    }

    pub fn heat(&self) {
        let degrees = self.degrees.enter();
        note!("heats to {HOT}");
        degrees.set(HOT);
        degrees.signal();
    }
}
