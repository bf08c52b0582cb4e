//! Stands in for `std::sync::mpsc`. Its error types stay real.

use super::monitor::{Monitor, tell};
use crate::record::Facility;
use crate::time::Instant;
use std::collections::VecDeque;
use std::fmt;
use std::panic::Location;
use std::sync::Arc;
use std::sync::mpsc::{RecvError, RecvTimeoutError, SendError, TryRecvError, TrySendError};
use std::time::Duration;

struct Queue<T> {
    items: VecDeque<T>,
    capacity: usize,
    senders: usize,
    /// `None` once the receiver is gone; else whether it waits, which makes room for one.
    receiver: Option<bool>,
}

impl<T> Queue<T> {
    /// `None` while it is full.
    fn offer(&mut self, item: &mut Option<T>) -> Option<Result<(), SendError<T>>> {
        let Some(waiting) = self.receiver else {
            return item.take().map(|item| Err(SendError(item)));
        };
        (self.items.len() < self.capacity.max(waiting.into())).then(|| {
            self.items.extend(item.take());
            Ok(())
        })
    }

    /// `None` while it is empty.
    fn take(&mut self) -> Option<Result<T, RecvError>> {
        self.items
            .pop_front()
            .map(Ok)
            .or((self.senders == 0).then_some(Err(RecvError)))
    }
}

pub struct Sender<T>(Arc<Monitor<Queue<T>>>);
pub struct SyncSender<T>(Sender<T>);
pub struct Receiver<T>(Arc<Monitor<Queue<T>>>);
pub struct Iter<'a, T: 'a>(&'a Receiver<T>);
pub struct TryIter<'a, T: 'a>(&'a Receiver<T>);
pub struct IntoIter<T>(Receiver<T>);

#[track_caller]
pub fn channel<T>() -> (Sender<T>, Receiver<T>) {
    let (sender, receiver) = sync_channel(usize::MAX);
    (sender.0, receiver)
}

#[track_caller]
pub fn sync_channel<T>(capacity: usize) -> (SyncSender<T>, Receiver<T>) {
    crate::runtime::uses(Facility::Channel, Location::caller());
    let queue = Queue {
        items: VecDeque::new(),
        capacity,
        senders: 1,
        receiver: Some(false),
    };
    let queue = Arc::new(Monitor::new(Facility::Channel, queue));
    (SyncSender(Sender(Arc::clone(&queue))), Receiver(queue))
}

impl<T> Sender<T> {
    #[track_caller]
    pub fn send(&self, item: T) -> Result<(), SendError<T>> {
        let mut item = Some(item);
        let sent = self
            .0
            .when(Location::caller(), |queue| queue.offer(&mut item));
        tell(
            if sent.is_ok() {
                "sends"
            } else {
                "sends, but the receiver is gone"
            },
            Location::caller(),
        );
        sent
    }
}

impl<T> Clone for Sender<T> {
    fn clone(&self) -> Self {
        self.0
            .update(Location::caller(), |queue| queue.senders += 1);
        Self(Arc::clone(&self.0))
    }
}

impl<T> Drop for Sender<T> {
    fn drop(&mut self) {
        self.0
            .update(Location::caller(), |queue| queue.senders -= 1);
    }
}

impl<T> SyncSender<T> {
    #[track_caller]
    pub fn send(&self, item: T) -> Result<(), SendError<T>> {
        self.0.send(item)
    }

    #[track_caller]
    pub fn try_send(&self, item: T) -> Result<(), TrySendError<T>> {
        let mut item = Some(item);
        match self
            .0
            .0
            .update(Location::caller(), |queue| queue.offer(&mut item))
        {
            Some(sent) => Ok(sent?),
            None => item.map_or(Ok(()), |item| Err(TrySendError::Full(item))),
        }
    }
}

impl<T> Clone for SyncSender<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> Receiver<T> {
    #[track_caller]
    pub fn recv(&self) -> Result<T, RecvError> {
        self.recv_before(None).map_err(|_| RecvError)
    }

    #[track_caller]
    pub fn recv_timeout(&self, timeout: Duration) -> Result<T, RecvTimeoutError> {
        self.recv_before(Instant::now().checked_add(timeout))
    }

    #[track_caller]
    pub fn try_recv(&self) -> Result<T, TryRecvError> {
        Ok(self
            .0
            .update(Location::caller(), Queue::take)
            .ok_or(TryRecvError::Empty)??)
    }

    pub fn iter(&self) -> Iter<'_, T> {
        Iter(self)
    }

    pub fn try_iter(&self) -> TryIter<'_, T> {
        TryIter(self)
    }

    #[track_caller]
    fn recv_before(&self, deadline: Option<Instant>) -> Result<T, RecvTimeoutError> {
        let site = Location::caller();
        self.0.update(site, |queue| queue.receiver = Some(true));
        let take = |queue: &mut Queue<T>| queue.take().inspect(|_| queue.receiver = Some(false));
        let last_try = || {
            self.0.update(site, |queue| {
                queue.receiver = Some(false);
                queue.take()
            })
        };
        let received = self
            .0
            .when_before(deadline, site, take)
            .or_else(last_try)
            .ok_or(RecvTimeoutError::Timeout)?;
        tell(
            if received.is_ok() {
                "receives"
            } else {
                "finds that every sender is gone"
            },
            site,
        );
        Ok(received?)
    }
}

impl<T> Drop for Receiver<T> {
    fn drop(&mut self) {
        drop(self.0.update(Location::caller(), |queue| {
            queue.receiver = None;
            std::mem::take(&mut queue.items)
        }));
    }
}

impl<T> Iterator for Iter<'_, T> {
    type Item = T;

    #[track_caller]
    fn next(&mut self) -> Option<T> {
        self.0.recv().ok()
    }
}

impl<T> Iterator for TryIter<'_, T> {
    type Item = T;

    #[track_caller]
    fn next(&mut self) -> Option<T> {
        self.0.try_recv().ok()
    }
}

impl<T> Iterator for IntoIter<T> {
    type Item = T;

    #[track_caller]
    fn next(&mut self) -> Option<T> {
        self.0.recv().ok()
    }
}

impl<'a, T> IntoIterator for &'a Receiver<T> {
    type Item = T;
    type IntoIter = Iter<'a, T>;

    fn into_iter(self) -> Iter<'a, T> {
        self.iter()
    }
}

impl<T> IntoIterator for Receiver<T> {
    type Item = T;
    type IntoIter = IntoIter<T>;

    fn into_iter(self) -> IntoIter<T> {
        IntoIter(self)
    }
}

macro_rules! opaque_debug {
    ($($end:ident),*) => {$(
        impl<T> fmt::Debug for $end<T> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_struct(stringify!($end)).finish_non_exhaustive()
            }
        }
    )*};
}

opaque_debug!(Sender, SyncSender, Receiver);
