//! Canvas: its zip of submissions, its gradebook export and its API come in; grades and feedback go back.

pub mod api;
pub mod download;
pub mod export;
pub mod upload;
