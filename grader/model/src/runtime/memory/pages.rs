//! Memory for the heap and the stacks, at the same addresses in every process.
//!
//! An answer may hash an address, or order its locks by address. Windows chooses the addresses
//! itself, so there they are the same only for the schedules of one process.

pub use system::{Stack, heap};

use crate::runtime::STACK_BYTES;

/// Room past a real thread's stack, so that an overflow is seen before it crashes.
const SPARE_BYTES: usize = 256 << 10;

#[cfg(unix)]
mod system {
    use super::{SPARE_BYTES, STACK_BYTES};
    use crate::runtime::thread::MAX_THREADS;
    use corosensei::stack::StackPointer;
    use std::ptr;

    /// Far from where Linux and macOS put anything. A smaller address space gets no hint.
    const BASE: usize = if usize::BITS < 64 {
        0
    } else {
        (1u64 << 45) as usize
    };
    /// A multiple of every page size.
    const GUARD_BYTES: usize = 64 << 10;
    const MAPPED_BYTES: usize = GUARD_BYTES + SPARE_BYTES + STACK_BYTES;

    fn map(offset: usize, bytes: usize) -> *mut u8 {
        let access = libc::PROT_READ | libc::PROT_WRITE;
        let kind = libc::MAP_PRIVATE | libc::MAP_ANON | libc::MAP_NORESERVE;
        let hint = ptr::without_provenance_mut(BASE + offset);
        // SAFETY: without `MAP_FIXED` the address is only a hint, and nothing is replaced.
        let start = unsafe { libc::mmap(hint, bytes, access, kind, -1, 0) };
        assert!(start != libc::MAP_FAILED, "no memory for the model");
        start.cast()
    }

    /// Zeroed, and never given back.
    pub fn heap(bytes: usize) -> *mut u8 {
        map(MAX_THREADS * MAPPED_BYTES, bytes)
    }

    pub struct Stack(*mut u8);

    impl Stack {
        pub fn of_thread(index: usize) -> Self {
            // The order of the stacks says nothing of the order of the threads.
            let slot = index.reverse_bits() >> (usize::BITS - MAX_THREADS.ilog2());
            let start = map(slot * MAPPED_BYTES, MAPPED_BYTES);
            // SAFETY: these pages have just been mapped, and hold nothing.
            unsafe { libc::mprotect(start.cast(), GUARD_BYTES, libc::PROT_NONE) };
            Self(start)
        }

        fn pointer(&self, offset: usize) -> StackPointer {
            StackPointer::new(self.0.expose_provenance() + offset).expect("a mapping is not at 0")
        }
    }

    // SAFETY: the stack is aligned, has a guard, and lives as long as this value.
    unsafe impl corosensei::stack::Stack for Stack {
        fn base(&self) -> StackPointer {
            self.pointer(MAPPED_BYTES)
        }

        fn limit(&self) -> StackPointer {
            self.pointer(0)
        }
    }

    impl Drop for Stack {
        fn drop(&mut self) {
            // SAFETY: no coroutine runs on it any more.
            unsafe { libc::munmap(self.0.cast(), MAPPED_BYTES) };
        }
    }
}

#[cfg(windows)]
mod system {
    use super::{SPARE_BYTES, STACK_BYTES};
    use corosensei::stack::{DefaultStack, StackPointer, StackTebFields};
    use std::alloc::{GlobalAlloc, Layout, System};

    /// Zeroed, and never given back.
    pub fn heap(bytes: usize) -> *mut u8 {
        let layout = Layout::from_size_align(bytes, 4096).expect("the size is a constant");
        // SAFETY: the size is not zero.
        let start = unsafe { System.alloc_zeroed(layout) };
        assert!(!start.is_null(), "no memory for the model");
        start
    }

    pub struct Stack(DefaultStack);

    impl Stack {
        pub fn of_thread(_index: usize) -> Self {
            Self(DefaultStack::new(SPARE_BYTES + STACK_BYTES).expect("no memory for the model"))
        }
    }

    // SAFETY: every call is passed on.
    unsafe impl corosensei::stack::Stack for Stack {
        fn base(&self) -> StackPointer {
            self.0.base()
        }

        fn limit(&self) -> StackPointer {
            self.0.limit()
        }

        fn teb_fields(&self) -> StackTebFields {
            self.0.teb_fields()
        }

        fn update_teb_fields(&mut self, stack_limit: usize, guaranteed_stack_bytes: usize) {
            self.0
                .update_teb_fields(stack_limit, guaranteed_stack_bytes);
        }
    }
}
