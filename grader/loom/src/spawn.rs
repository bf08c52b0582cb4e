//! Starting and joining threads, scoped ones too.

use crate::execution::{self, current};
use crate::lock;
use crate::thread::Thread;
use std::marker::PhantomData;
use std::sync::{Arc, Mutex};
use std::{fmt, io, mem, thread};

/// A thread that its handle or its scope joins. Whichever comes second waits for the first.
type Unjoined = Arc<lock::Mutex<Option<loom::thread::JoinHandle<()>>>>;

#[track_caller]
fn join(thread: &Unjoined) {
    let mut thread = thread.lock().expect("never poisoned");
    if let Some(handle) = thread.take() {
        handle.join().expect("a panic ends a loom test");
    }
}

pub struct JoinHandle<T> {
    thread: Thread,
    unjoined: Unjoined,
    result: Arc<Mutex<Option<T>>>,
}

pub type ScopedJoinHandle<'scope, T> = JoinHandle<T>;

impl<T> JoinHandle<T> {
    #[track_caller]
    pub fn join(self) -> thread::Result<T> {
        join(&self.unjoined);
        let result = self.result.lock().expect("never held in a panic").take();
        Ok(result.expect("the thread has ended"))
    }

    pub fn thread(&self) -> &Thread {
        &self.thread
    }
}

impl<T> fmt::Debug for JoinHandle<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("JoinHandle").finish_non_exhaustive()
    }
}

#[derive(Debug, Default)]
pub struct Builder {
    name: Option<String>,
}

impl Builder {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn name(self, name: String) -> Self {
        Self { name: Some(name) }
    }

    pub fn stack_size(self, _bytes: usize) -> Self {
        self
    }

    pub fn spawn<F, T>(self, body: F) -> io::Result<JoinHandle<T>>
    where
        F: FnOnce() -> T + Send + 'static,
        T: Send + 'static,
    {
        // SAFETY: it borrows nothing.
        Ok(unsafe { self.start(body) })
    }

    pub fn spawn_scoped<'scope, F, T>(
        self,
        scope: &'scope Scope<'scope, '_>,
        body: F,
    ) -> io::Result<JoinHandle<T>>
    where
        F: FnOnce() -> T + Send + 'scope,
        T: Send + 'scope,
    {
        // SAFETY: the scope joins it. After a panic, loom runs no thread again.
        let handle = unsafe { self.start(body) };
        scope.threads().push(Arc::clone(&handle.unjoined));
        Ok(handle)
    }

    /// # Safety
    ///
    /// The thread must end before anything that it borrows does.
    unsafe fn start<T>(self, body: impl FnOnce() -> T) -> JoinHandle<T> {
        let execution = current().execution;
        let (thread, result) = (
            Thread::new(execution, self.name),
            Arc::new(Mutex::new(None)),
        );
        let (own_thread, own_result) = (thread.clone(), Arc::clone(&result));
        let run: Box<dyn FnOnce()> = Box::new(move || {
            execution::start(execution, own_thread);
            let result = body();
            *own_result.lock().expect("never held in a panic") = Some(result);
        });
        // SAFETY: only the lifetime changes, and the caller answers for it.
        let run: Box<dyn FnOnce() + 'static> = unsafe { mem::transmute(run) };
        JoinHandle {
            thread,
            unjoined: Arc::new(Some(loom::thread::spawn(run)).into()),
            result,
        }
    }
}

pub fn spawn<F, T>(body: F) -> JoinHandle<T>
where
    F: FnOnce() -> T + Send + 'static,
    T: Send + 'static,
{
    Builder::new().spawn(body).expect("it never fails")
}

pub struct Scope<'scope, 'env: 'scope> {
    threads: Mutex<Vec<Unjoined>>,
    invariant: PhantomData<(&'scope mut &'scope (), &'env mut &'env ())>,
}

impl<'scope> Scope<'scope, '_> {
    pub fn spawn<F, T>(&'scope self, body: F) -> JoinHandle<T>
    where
        F: FnOnce() -> T + Send + 'scope,
        T: Send + 'scope,
    {
        let handle = Builder::new().spawn_scoped(self, body);
        handle.expect("it never fails")
    }

    fn threads(&self) -> std::sync::MutexGuard<'_, Vec<Unjoined>> {
        self.threads.lock().expect("never held in a panic")
    }
}

#[track_caller]
pub fn scope<'env, F, T>(body: F) -> T
where
    F: for<'scope> FnOnce(&'scope Scope<'scope, 'env>) -> T,
{
    let scope = Scope {
        threads: Mutex::default(),
        invariant: PhantomData,
    };
    let result = body(&scope);
    // A thread may start more of them, so the list can grow.
    let mut joined = 0;
    while let Some(thread) = { scope.threads().get(joined).cloned() } {
        join(&thread);
        joined += 1;
    }
    result
}
