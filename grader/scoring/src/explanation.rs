//! The page on each rule, from `rules/<rule>.md`. The handouts include the same files.

use crate::Rule;

/// A rule's page in Markdown: a one-sentence summary, why, a wrong and a right example.
#[derive(Debug, Clone, Copy)]
pub struct Explanation(&'static str);

impl Explanation {
    /// The page, without the lines that are there only to make its examples compile.
    pub fn lines(self) -> impl Iterator<Item = &'static str> {
        self.0
            .lines()
            .filter(|line| *line != "#" && !line.starts_with("# "))
    }

    /// The rule in one sentence.
    pub fn summary(self) -> &'static str {
        self.0.lines().next().unwrap_or_default()
    }

    /// The paragraphs that say why the rule exists, each on one line.
    pub fn why(self) -> Vec<String> {
        let before_examples = self.lines().take_while(|line| *line != "**Wrong**");
        let lines: Vec<_> = before_examples
            .map(|line| line.trim_start_matches("**Why.** "))
            .collect();
        let paragraphs = lines.split(|line| line.is_empty()).skip(1);
        paragraphs
            .filter(|lines| !lines.is_empty())
            .map(|lines| lines.join(" "))
            .collect()
    }

    /// The wrong example and the right one, whole.
    pub fn examples(self) -> Vec<String> {
        let unhide = |line: &'static str| {
            line.strip_prefix("# ")
                .unwrap_or(if line == "#" { "" } else { line })
        };
        let blocks = self.0.split("```").skip(1).step_by(2);
        blocks
            .map(|block| {
                block
                    .lines()
                    .skip(1)
                    .map(|line| format!("{}\n", unhide(line)))
                    .collect()
            })
            .collect()
    }
}

/// Also makes a doctest of every example.
macro_rules! pages {
    ($($rule:ident => $file:literal,)*) => {
        impl Rule {
            pub fn explanation(self) -> Explanation {
                match self {
                    $(Rule::$rule => Explanation(include_str!(concat!("../rules/", $file))),)*
                }
            }
        }
        $(
            #[cfg(doctest)]
            #[doc = include_str!(concat!("../rules/", $file))]
            struct $rule;
        )*
    };
}

pages! {
    WaitNotInLoop => "wait-not-in-loop.md",
    UnlockedAccess => "unlocked-access.md",
    SplitCriticalSection => "split-critical-section.md",
    MissingNotify => "missing-notify.md",
    SignalNotBroadcast => "signal-not-broadcast.md",
    BusyWait => "busy-wait.md",
    WaitHoldingLock => "wait-holding-lock.md",
    NonAtomicAcquire => "non-atomic-acquire.md",
    WeakOrdering => "weak-ordering.md",
    LockOrder => "lock-order.md",
    ForbiddenApi => "forbidden-api.md",
    NeedlessBroadcast => "needless-broadcast.md",
    NeedlessNotify => "needless-notify.md",
    SharedCondvar => "shared-condvar.md",
    NotifyOutsideLock => "notify-outside-lock.md",
}
