//! Terms played on stored evidence, so that nothing is built and no test of a student's is run.

mod corrections;
mod desk;
mod format_1;
mod platforms;
mod properties;
mod records;
