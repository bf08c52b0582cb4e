//! The source witness, through its public functions. One target, since each costs a link.

mod course;
mod exports;
mod forbidden;
mod limits;
mod programs;
mod rejections;
mod support;
