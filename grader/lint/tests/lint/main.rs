//! The lints, through their public functions. One target, since each costs a link.

mod course;
mod exports;
mod forbidden;
mod limits;
mod programs;
mod rejections;
mod support;
