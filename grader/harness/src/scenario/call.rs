//! Marks the calls into the answer. A spin is a repetition within one call, and a trace shows
//! where each call begins and returns.

use super::Item;
use model::probe;
use std::fmt::Debug;
use std::panic::AssertUnwindSafe;

/// Calls the answer: `call!(buffer.produce(item))`, `call!(Latch::new())`, `call!(drop(guard))`.
///
/// The receiver is a plain name. Numbers and items among the arguments are shown in the schedule.
#[macro_export]
macro_rules! call {
    ($($call:tt)+) => { $crate::marked_call!(end, $($call)+) };
}

/// Like [`call!`], and shows the result too, which must be `Debug`.
#[macro_export]
macro_rules! ask {
    ($($call:tt)+) => { $crate::marked_call!(end_showing, $($call)+) };
}

#[doc(hidden)]
#[macro_export]
macro_rules! marked_call {
    ($end:ident, $receiver:ident.$name:ident $arguments:tt) => {
        $crate::marked_call!(@ $end, $name, [$receiver.$name], $arguments)
    };
    ($end:ident, $name:ident $arguments:tt) => {
        $crate::marked_call!(@ $end, $name, [$name], $arguments)
    };
    ($end:ident, $type:ident $(::<$($generic:ty),*>)?::$name:ident $arguments:tt) => {
        $crate::marked_call!(@ $end, $name, [$type$(::<$($generic),*>)?::$name], $arguments)
    };
    (@ $end:ident, $name:ident, [$($callee:tt)+], ()) => {
        $crate::Call::begin(stringify!($name), &[]).$end($($callee)+())
    };
    // A closure is left in place, where its parameters' types can be inferred.
    (@ $end:ident, $name:ident, [$($callee:tt)+], (|| $($closure:tt)+)) => {
        $crate::Call::begin(stringify!($name), &[None]).$end($($callee)+(|| $($closure)+))
    };
    (@ $end:ident, $name:ident, [$($callee:tt)+], (| $($closure:tt)+)) => {
        $crate::Call::begin(stringify!($name), &[None]).$end($($callee)+(| $($closure)+))
    };
    (@ $end:ident, $name:ident, $callee:tt, ($($argument:expr),+ $(,)?)) => {
        $crate::marked_call!(@bind $end, $name, $callee, [], $($argument,)+)
    };
    // Each step's `value` is a variable of its own, since macros are hygienic.
    (@bind $end:ident, $name:ident, $callee:tt, [$($bound:ident)*], $next:expr, $($rest:expr,)*) => {{
        let value = $next;
        $crate::marked_call!(@bind $end, $name, $callee, [$($bound)* value], $($rest,)*)
    }};
    (@bind $end:ident, $name:ident, [$($callee:tt)+], [$($bound:ident)+],) => {{
        #[allow(unused_imports)]
        use $crate::Unshown as _;
        let shown = [$($crate::Argument(&$bound).shown()),+];
        $crate::Call::begin(stringify!($name), &shown).$end($($callee)+($($bound),+))
    }};
}

/// A call in progress. If it panics, dropping this marks its end.
pub struct Call {
    outer: Option<&'static str>,
    result: Option<String>,
}

impl Call {
    pub fn begin(name: &'static str, arguments: &[Option<Shown>]) -> Self {
        let mut text = String::new();
        if probe::is_narrating() {
            let show = |argument: &Option<Shown>| match argument {
                Some(Shown::Number(number)) => number.to_string(),
                Some(Shown::Item(id)) => format!("item {id}"),
                None => "..".to_owned(),
            };
            text = format!(
                "{name}({})",
                arguments.iter().map(show).collect::<Vec<_>>().join(", ")
            );
        }
        let outer = if probe::is_active() {
            probe::enter(name, text)
        } else {
            None
        };
        Self {
            outer,
            result: None,
        }
    }

    pub fn end<R>(self, result: R) -> R {
        result
    }

    pub fn end_showing<R: Debug>(mut self, result: R) -> R {
        self.show(&result);
        result
    }

    fn show(&mut self, result: &dyn Debug) {
        self.result = probe::is_narrating().then(|| format!("{result:?}"));
    }
}

impl Drop for Call {
    fn drop(&mut self) {
        if probe::is_active() {
            probe::leave(self.outer, self.result.take());
        } else {
            model::search::heartbeat();
        }
    }
}

/// An argument as the schedule shows it. The answer's own `Debug` is never asked: it may lock.
pub enum Shown {
    Number(usize),
    Item(usize),
}

/// Its inherent methods win over [`Unshown`], for the types that have one.
pub struct Argument<'a, T>(pub &'a T);

impl Argument<'_, usize> {
    pub fn shown(&self) -> Option<Shown> {
        Some(Shown::Number(*self.0))
    }
}

impl Argument<'_, Item> {
    pub fn shown(&self) -> Option<Shown> {
        Some(Shown::Item(self.0.label()))
    }
}

pub trait Unshown {
    fn shown(&self) -> Option<Shown> {
        None
    }
}

impl<T> Unshown for Argument<'_, T> {}

/// Whether `action` panics. A `todo!()` does not count: it ends the test as not implemented.
pub fn panics<R>(action: impl FnOnce() -> R) -> bool {
    let mut action = Some(action);
    panics_within(&mut || drop(action.take().map(|action| action())))
}

fn panics_within(action: &mut dyn FnMut()) -> bool {
    model::panic::catch_unwind(AssertUnwindSafe(action)).is_err()
}

/// Panics on purpose, inside [`panics`], to see what the answer does as the thread unwinds.
pub fn panic_here() {
    model::panic::resume_unwind(Box::new("on purpose, in the test"));
}

/// Runs `action` in a destructor, while the thread unwinds from a panic of the test's own.
pub fn while_unwinding(action: &mut dyn FnMut()) {
    struct OnDrop<'a>(&'a mut dyn FnMut());

    impl Drop for OnDrop<'_> {
        fn drop(&mut self) {
            (self.0)();
        }
    }

    // A second panic that left the destructor would abort the process, so it is raised afterwards.
    let mut result = Ok(());
    panics_within(&mut || {
        let _destructor = OnDrop(&mut || {
            crate::note!("runs a destructor, and is still unwinding");
            result = model::panic::catch_unwind(AssertUnwindSafe(&mut *action));
        });
        panic_here();
    });
    if let Err(payload) = result {
        model::panic::resume_unwind(payload);
    }
}
