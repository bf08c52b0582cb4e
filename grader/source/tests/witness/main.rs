//! The source witness, through its public functions. One target, since each costs a link.

mod exports;
mod forbidden;
mod refusals;
mod support;
