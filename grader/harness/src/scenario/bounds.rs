//! `Send` and `Sync`, in both directions.

use crate::ensure;

use std::sync::MutexGuard;

/// Whether a type has a trait, as a `bool`: `implements!(SpinLock<Rc<u8>>, Sync)`.
#[macro_export]
macro_rules! implements {
    (for<$life:lifetime> $type:ty, $bound:path) => {{
        // An inherent constant wins over a trait's, if its bound holds. Under `for`, the compiler
        // accepts a type that breaks the bounds of its own definition, such as `T: Send`.
        struct Probe;
        #[allow(dead_code)]
        trait Fallback {
            const HOLDS: bool = false;
        }
        impl Fallback for Probe {}
        #[allow(dead_code)]
        impl Probe
        where
            for<$life> $type: $bound,
        {
            const HOLDS: bool = true;
        }
        Probe::HOLDS
    }};
    ($type:ty, $bound:path) => {
        $crate::implements!(for<'unused> $type, $bound)
    };
}

/// Fails unless a generic type is `Send` and `Sync` for the right `T`, and only for those.
///
/// - `expect_bounds!(lock SpinLock)`: it is like `Mutex<T>`. Use this for a buffer too.
/// - `expect_bounds!(shared Database)`: it is like `RwLock<T>`.
/// - `expect_bounds!(guard SpinGuard)`: it allows no more than `&mut T`. It has one lifetime.
#[macro_export]
macro_rules! expect_bounds {
    (lock $type:ident) => { $crate::expect_bounds!(@ Lock, $type,) };
    (shared $type:ident) => { $crate::expect_bounds!(@ Shared, $type,) };
    (guard $type:ident) => { $crate::expect_bounds!(@ Guard, $type, 'static) };
    (@ $kind:ident, $type:ident, $($life:lifetime)?) => {
        $crate::bounds::Container::$kind.judge(stringify!($type), [
            $crate::expect_bounds!(@of $type<$($life,)? u8>, 'a),
            $crate::expect_bounds!(@of $type<$($life,)? ::std::cell::Cell<u8>>, 'a),
            $crate::expect_bounds!(@of $type<$($life,)? $crate::bounds::OnlySync<'a>>, 'a),
            $crate::expect_bounds!(@of $type<$($life,)? ::std::rc::Rc<&'a u8>>, 'a),
        ])
    };
    (@of $type:ty, $life:lifetime) => {
        [$crate::implements!(for<$life> $type, Send), $crate::implements!(for<$life> $type, Sync)]
    };
}

pub type OnlySync<'a> = MutexGuard<'a, u8>;

/// The types that stand for `T`, each with whether it is `Send` and whether it is `Sync`.
const CONTENTS: [(&str, bool, bool); 4] = [
    ("u8", true, true),
    ("Cell<u8>", true, false),
    ("std::sync::MutexGuard<u8>", false, true),
    ("Rc<u8>", false, false),
];

#[derive(Clone, Copy, PartialEq)]
pub enum Container {
    Lock,
    Shared,
    Guard,
}

impl Container {
    /// `found` says for each of the `CONTENTS` whether the type is `Send`, and whether it is `Sync`.
    pub fn judge(self, name: &str, found: [[bool; 2]; 4]) {
        // `Rc` makes the plainest example, so it goes first.
        for ((content, send, sync), [is_send, is_sync]) in CONTENTS.into_iter().zip(found).rev() {
            let may_be_sync = match self {
                Self::Lock => send,
                Self::Shared => send && sync,
                Self::Guard => sync,
            };
            let abuse = if send || self == Self::Guard {
                "share"
            } else {
                "move"
            };
            ensure!(
                !is_sync || may_be_sync,
                "`{name}<{content}>` is `Sync`, so safe code could {abuse} the `{content}` between threads"
            );
            ensure!(
                !is_send || send,
                "`{name}<{content}>` is `Send`, so safe code could move the `{content}` to another thread"
            );
            ensure!(
                self == Self::Guard || !may_be_sync || is_send && is_sync,
                "`{name}<{content}>` should be both `Send` and `Sync`"
            );
        }
    }
}
