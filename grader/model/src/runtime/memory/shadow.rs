//! Shadow memory: for each word, the accesses that a later one could race with.
//!
//! As in FastTrack (Flanagan and Freund, PLDI 2009), a write replaces all that it is ordered after.
//! So a byte has at most one plain write, and one access of each other kind for each thread.

use super::{Moment, Observer};
use crate::record::Touch;
use crate::runtime::AddressMap;

use std::ops::Range;

/// The bytes that share one list of accesses. Most accesses are no larger.
const WORD: usize = 8;
/// Shadow memory is allocated in pages of the system's usual size.
const WORDS_IN_PAGE: usize = 512;
/// About 130 MB of them, which stand for 32 MB of the answer's memory. Past that, all are forgotten.
const MAX_ACCESSES: usize = 1 << 22;
/// More than the pages that a small scenario has in use, so that they seldom share a slot.
const RECENT_PAGES: usize = 251;

/// One more than an index into the accesses, so that 0 ends a list.
type Link = u32;

#[derive(Debug, Clone, Copy)]
pub struct Access {
    pub at: Moment,
    touch: Touch,
    /// One bit for each byte of the word.
    bytes: u8,
    next: Link,
}

pub struct Shadow {
    /// The head of each word's list, page after page.
    heads: Vec<Link>,
    /// Where each page of memory starts in `heads`.
    pages: AddressMap<usize>,
    recent: Box<[(usize, usize); RECENT_PAGES]>,
    accesses: Vec<Access>,
    /// The heads to clear for the next schedule.
    used: Vec<u32>,
}

impl Default for Shadow {
    fn default() -> Self {
        Self {
            heads: Vec::new(),
            pages: AddressMap::default(),
            recent: Box::new([(usize::MAX, 0); RECENT_PAGES]),
            accesses: Vec::new(),
            used: Vec::new(),
        }
    }
}

/// The bytes of `range` that lie in a word.
#[inline]
fn mask(word: usize, range: &Range<usize>) -> u8 {
    let from = range.start.saturating_sub(word * WORD);
    let to = (range.end - word * WORD).min(WORD);
    ((1u16 << to) - (1u16 << from)) as u8
}

fn words(range: &Range<usize>) -> Range<usize> {
    range.start / WORD..range.end.div_ceil(WORD)
}

impl Access {
    fn is_over(&self, word: usize, observer: &Observer) -> bool {
        let address = word * WORD + self.bytes.trailing_zeros() as usize;
        observer.knows_of(
            self.at,
            (self.touch == Touch::AtomicWrite).then_some(address),
        )
    }
}

impl Shadow {
    pub fn reset(&mut self) {
        for head in self.used.drain(..) {
            self.heads[head as usize] = 0;
        }
        self.accesses.clear();
    }

    /// Whether the thread has done the same since its last release, so that nothing can be new.
    #[inline]
    pub fn repeats(&self, address: usize, size: usize, touch: Touch, now: Moment) -> bool {
        let (word, page) = (address / WORD, address / WORD / WORDS_IN_PAGE);
        let (known, start) = self.recent[page % RECENT_PAGES];
        if known != page || size > WORD - address % WORD {
            return false;
        }
        let head = self.heads[start + word % WORDS_IN_PAGE] as usize;
        self.accesses.get(head.wrapping_sub(1)).is_some_and(|last| {
            (last.at.thread, last.at.tick) == (now.thread, now.tick)
                && (last.touch == touch || (last.touch, touch) == (Touch::Write, Touch::Read))
                && mask(word, &(address..address + size)) & !last.bytes == 0
        })
    }

    /// Fails with the access that this one races with.
    ///
    /// Each byte of an atomic that a plain write replaces is added to `ended_atomics`.
    pub fn record(
        &mut self,
        range: Range<usize>,
        touch: Touch,
        at: Moment,
        observer: &Observer,
        ended_atomics: &mut Vec<usize>,
    ) -> Result<(), Access> {
        for word in words(&range) {
            if self.accesses.len() == MAX_ACCESSES {
                self.reset();
            }
            let (head, bytes) = (self.head(word), mask(word, &range));
            let (mut link, mut vacant) = (self.heads[head], None);
            while let Some(old) = self.accesses.get_mut((link as usize).wrapping_sub(1)) {
                let shared = old.bytes & bytes;
                if shared != 0 && touch.conflicts_with(old.touch) && !old.is_over(word, observer) {
                    return Err(*old);
                }
                if touch == Touch::Write && old.touch.is_atomic() {
                    let ended = (0..WORD).filter(|byte| shared & 1 << byte != 0);
                    ended_atomics.extend(ended.map(|byte| word * WORD + byte));
                }
                if touch == Touch::Write || (old.at.thread, old.touch) == (at.thread, touch) {
                    old.bytes &= !bytes;
                }
                if old.bytes == 0 {
                    vacant = vacant.or(Some(link as usize - 1));
                }
                link = old.next;
            }
            let new = |next| Access {
                at,
                touch,
                bytes,
                next,
            };
            if let Some(index) = vacant {
                self.accesses[index] = new(self.accesses[index].next);
                continue;
            }

            if self.heads[head] == 0 {
                self.used.push(head as u32);
            }
            self.accesses.push(new(self.heads[head]));
            self.heads[head] = self.accesses.len() as Link;
        }
        Ok(())
    }

    /// Clears a block that is freed. Returns an access to it that the freeing races with.
    pub fn forget(&mut self, block: Range<usize>, observer: &Observer) -> Option<Access> {
        let words = words(&block);
        // A large block that was hardly used has few pages here.
        for page in words.start / WORDS_IN_PAGE..words.end.div_ceil(WORDS_IN_PAGE) {
            let Some(&start) = self.pages.get(&page) else {
                continue;
            };
            let first = page * WORDS_IN_PAGE;
            for word in words.start.max(first)..words.end.min(first + WORDS_IN_PAGE) {
                let mut link = std::mem::take(&mut self.heads[start + word - first]);
                while let Some(old) = self.accesses.get((link as usize).wrapping_sub(1)) {
                    if old.bytes != 0 && !old.is_over(word, observer) {
                        return Some(*old);
                    }
                    link = old.next;
                }
            }
        }
        None
    }

    fn head(&mut self, word: usize) -> usize {
        let page = word / WORDS_IN_PAGE;
        let recent = &mut self.recent[page % RECENT_PAGES];
        if recent.0 != page {
            let start = *self.pages.entry(page).or_insert_with(|| {
                self.heads.resize(self.heads.len() + WORDS_IN_PAGE, 0);
                self.heads.len() - WORDS_IN_PAGE
            });
            *recent = (page, start);
        }
        recent.1 + word % WORDS_IN_PAGE
    }
}
