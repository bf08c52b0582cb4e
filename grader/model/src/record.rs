//! What a schedule did, and how it ended.

mod call_stack;

pub use call_stack::{CallStack, SourceLine};

use std::any::Any;
use std::panic::Location;
use std::sync::atomic::Ordering;

/// The place in the source that asked for an operation.
pub type Site = &'static Location<'static>;

/// A thread's number within one schedule. The scenario's own thread is 0.
pub type ThreadIndex = usize;

/// The identity of a mutex, condition variable or atomic within one schedule.
pub type ObjectId = u32;

/// One thing that a thread did.
#[derive(Debug, Clone, PartialEq)]
pub struct Event {
    /// Who did it.
    pub thread: ThreadIndex,
    /// How many steps had been given out by then.
    pub step: u32,
    /// Where. An unlock has the site of its lock, since a `Drop` has none.
    pub site: Option<Site>,
    /// What.
    pub action: Action,
    /// The calls that led to it, in a [pinpointed](crate::search::Explorer::pinpoint) schedule.
    pub stack: Option<CallStack>,
    /// What the thread's locks guarded just before it, in such a schedule.
    pub snapshots: Vec<Snapshot>,
}

/// The bytes of the value that a lock guards.
#[derive(Debug, Clone, PartialEq)]
#[allow(missing_docs)]
pub struct Snapshot {
    pub lock: ObjectId,
    pub type_name: &'static str,
    pub bytes: Vec<u8>,
}

/// The kinds of [`Event`].
#[derive(Debug, Clone, PartialEq)]
#[allow(missing_docs)]
pub enum Action {
    /// The test calls the function `name`; `text` has the arguments too.
    Call {
        name: &'static str,
        text: String,
    },
    Return(Option<String>),
    Note(String),
    Spawn(ThreadIndex),
    Lock(ObjectId),
    TryLockFailed(ObjectId),
    Unlock(ObjectId),
    Wait {
        condvar: ObjectId,
    },
    Park,
    Wake(WakeCause),
    Notify {
        condvar: ObjectId,
        all: bool,
        woken: Vec<ThreadIndex>,
    },
    Unpark(ThreadIndex),
    Atomic(AtomicAccess),
    Fence(Ordering),
    Sleep,
    Yield,
    /// An access to the test's own data.
    Data {
        name: &'static str,
        write: bool,
    },
    /// The clone or drop of an `Arc`, where other threads may have run before it.
    Count {
        is_drop: bool,
    },
    /// A relaxed read of the count of an `Arc`. Its site lies in the model.
    CountRead(u64),
    /// An access that fails a pinpointed schedule.
    Memory(Touch),
    /// The thread is stopped in plain code, which loops, recurses or allocates without end.
    Stuck,
    Panic(String),
    /// A program prints this.
    Print(String),
    /// What a channel, an `RwLock` or a barrier does, in a few words. Its own lock is not shown.
    Library(&'static str),
}

/// What an access does to memory.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Touch {
    Read,
    Write,
    /// Of an atomic, a mutex or a condition variable.
    AtomicRead,
    AtomicWrite,
    Free,
    /// A function returns, and its variables are gone.
    Leave,
}

impl Touch {
    /// Whether it changes the memory.
    pub fn is_write(self) -> bool {
        !matches!(self, Self::Read | Self::AtomicRead)
    }

    pub(crate) fn is_atomic(self) -> bool {
        matches!(self, Self::AtomicRead | Self::AtomicWrite)
    }

    pub(crate) fn conflicts_with(self, other: Self) -> bool {
        (self.is_write() || other.is_write()) && !(self.is_atomic() && other.is_atomic())
    }
}

/// The name, in a [`Failure::Race`], of all memory but the test's own data.
pub const PLAIN_MEMORY: &str = "the same memory";

/// Why a `wait` or `park` returned.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum WakeCause {
    Notified,
    Spurious,
    Timeout,
}

/// One operation on an atomic.
#[derive(Debug, Clone, Copy, PartialEq)]
#[allow(missing_docs)]
pub struct AtomicAccess {
    pub word: ObjectId,
    pub kind: AccessKind,
    /// The method's name.
    pub method: &'static str,
    pub ordering: Ordering,
    /// The value that was read, or else overwritten.
    pub before: u64,
    pub after: u64,
    pub format: ValueFormat,
    /// Whether it read or followed a store that was not the latest.
    pub is_out_of_order: bool,
}

/// What an [`AtomicAccess`] turned out to be.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum AccessKind {
    Load,
    /// A load that the orderings allowed to miss a newer value.
    StaleLoad,
    Store,
    /// `swap` or `fetch_*`.
    Modify,
    Exchanged,
    ExchangeFailed,
    /// A weak compare-exchange failed although the value matched.
    ExchangeFailedSpuriously,
}

/// How an atomic's bits are to be read.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum ValueFormat {
    Bool,
    Unsigned,
    Signed,
    Pointer,
}

/// What a thread is doing.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Activity {
    /// It could move.
    Running,
    Waiting {
        condvar: ObjectId,
        timed: bool,
    },
    Parked {
        timed: bool,
    },
    Locking {
        owner: ThreadIndex,
    },
    /// `taken_by` last changed a word that it watches, by a read-modify-write in a call that
    /// has not returned, or on the very line where it now spins itself: the mark of a
    /// hand-written lock that is still held.
    Spinning {
        taken_by: Option<(ThreadIndex, Site)>,
    },
    Joining(ThreadIndex),
    /// Held by the test, at a gate or until the others are quiescent.
    Paused,
    Finished,
}

/// The state of a thread.
#[derive(Debug, Clone, PartialEq)]
#[allow(missing_docs)]
pub struct ThreadState {
    pub name: String,
    pub activity: Activity,
    /// The operation that it is at.
    pub site: Option<Site>,
    /// The calls that led there, in a [pinpointed](crate::search::Explorer::pinpoint) schedule.
    pub stack: Option<CallStack>,
    /// The test's call that it is inside.
    pub call: Option<&'static str>,
    /// Whether the answer has started it, and not the test.
    pub is_answers_own: bool,
}

/// Why a schedule fails.
#[derive(Debug, Clone, PartialEq)]
#[allow(missing_docs)]
pub enum Failure {
    /// The test saw a promise broken.
    Assertion {
        message: String,
        /// The thread that is not where it should be.
        about: Option<ThreadIndex>,
        /// The name of a rule that the test knows to be the cause, and its place.
        blame: Option<(&'static str, Option<Site>)>,
    },
    Panic(Panic),
    /// A thread enters one of the test's critical sections, and may not be there with another.
    Overlap {
        /// Whether it comes as one of several readers.
        is_shared: bool,
    },
    /// A `todo!()` or `unimplemented!()` was reached.
    Unwritten(Panic),
    /// Two accesses to the same data, one of them a write, that nothing orders.
    Race {
        name: &'static str,
        earlier: ThreadIndex,
        later: ThreadIndex,
    },
    /// A thread uses a block that was freed or, with no `freed_by`, a variable that is gone.
    Dangling {
        thread: ThreadIndex,
        freed_by: Option<ThreadIndex>,
    },
    /// A thread runs plain code without end.
    EndlessLoop(ThreadIndex),
    /// A thread takes the answer past the memory that it may use.
    OutOfMemory(ThreadIndex),
    /// A thread needs more stack than a real one has.
    StackOverflow(ThreadIndex),
    /// No thread can move, and the scenario is not over.
    Stuck,
    /// Threads go on and on under a fair scheduler, and no call returns.
    Endless(ThreadIndex),
    /// A program returns to the same state again and again, under a fair scheduler.
    Livelock(ThreadIndex),
}

/// A panic that nobody caught.
#[derive(Debug, Clone, PartialEq)]
#[allow(missing_docs)]
pub struct Panic {
    pub thread: ThreadIndex,
    pub message: String,
    pub file: String,
    pub line: u32,
    pub column: u32,
}

/// The start of a panic's text.
pub fn panic_message(payload: &(dyn Any + Send)) -> String {
    let text = payload.downcast_ref::<String>().map(String::as_str);
    let text = text.or(payload.downcast_ref::<&str>().copied());
    text.unwrap_or("(no message)").chars().take(300).collect()
}

/// A monitor's atomic, touched with no mutex held while another thread could touch it too.
#[derive(Debug, Clone, Copy, PartialEq)]
#[allow(missing_docs)]
pub struct UnlockedAccess {
    pub site: Site,
    pub write: bool,
    pub other: Site,
}

/// A use of something ready-made.
#[derive(Debug, Clone)]
#[allow(missing_docs)]
pub struct Use {
    pub facility: Facility,
    /// `None` where it is made.
    pub site: Option<Site>,
    pub stack: CallStack,
}

/// Something ready-made whose use can be reported.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Facility {
    Mutex,
    Condvar,
    RwLock,
    Barrier,
    Once,
    Channel,
    Park,
    ParkTimeout,
    Sleep,
    ReadModifyWrite,
}
