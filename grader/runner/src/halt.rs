//! Why an answer gets no tests run on it.

#[derive(Debug)]
pub enum Halt {
    /// The compiler's own words.
    CompileError(String),
    /// The answer is past a limit, which the message names.
    Rejected(String),
    /// The grader's own failure. Whatever is not surely the answer's fault is this.
    Error(anyhow::Error),
}

impl<E: Into<anyhow::Error>> From<E> for Halt {
    fn from(error: E) -> Self {
        Halt::Error(error.into())
    }
}

impl Halt {
    /// For code of our own, where nothing is a student's fault.
    pub fn into_error(self) -> anyhow::Error {
        match self {
            Halt::CompileError(message) | Halt::Rejected(message) => anyhow::anyhow!(message),
            Halt::Error(error) => error,
        }
    }
}
