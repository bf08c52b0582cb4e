//! Causes outrank their effects, so that one mistake is named once.

use super::mistakes::Violation;
use crate::{Assignment, Rule};

/// Removes each mistake that another explains. The cause takes over its verdicts.
pub fn keep_causes<'a>(
    mut mistakes: Vec<Violation<'a>>,
    assignment: &Assignment,
) -> Vec<Violation<'a>> {
    for later in 0..mistakes.len() {
        let (earlier, rest) = mistakes.split_at_mut(later);
        for base in earlier {
            if is_seen_again(base, &rest[0], assignment) {
                absorb(base, &mut rest[0], assignment);
            }
        }
    }
    mistakes.sort_by_key(depth);
    let mut causes: Vec<Violation<'a>> = Vec::new();
    for mut effect in mistakes {
        for cause in causes.iter_mut() {
            if explains(cause, &effect) {
                absorb(cause, &mut effect, assignment);
            }
        }
        // With no part left, all that showed it is explained. The source's may never have had one.
        let unreached = effect.in_source() && effect.finding.parts.is_empty();
        if !effect.parts.is_empty() || unreached {
            causes.push(effect);
        }
    }
    causes
}

/// Whether the schedules of parts that are built on a mistake show it again, by another rule or
/// from another line.
fn is_seen_again(base: &Violation, later: &Violation, assignment: &Assignment) -> bool {
    let is_built_on_it = |part: &String| {
        let bases = assignment.part(part).map(|part| assignment.bases_of(part));
        bases.is_some_and(|bases| bases.iter().any(|&name| base.parts.contains(name)))
    };
    let same_sleeper = base.finding.rule == Rule::MissingNotify
        && later.finding.rule == Rule::MissingNotify
        && later.points_beside(base);
    !base.finding.rule.is_advice()
        && !later.in_source()
        && later.finding.rule != Rule::ForbiddenApi
        && later.parts.iter().all(is_built_on_it)
        && (base.shares_line(later) || same_sleeper)
}

/// Takes from `effect` the parts that `cause` affects.
fn absorb<'a>(cause: &mut Violation<'a>, effect: &mut Violation<'a>, assignment: &Assignment) {
    // A sleeper that is left at a wait with no loop shows that its part runs that code too.
    let same_wait = cause.finding.rule == Rule::WaitNotInLoop && effect.points_to(cause);
    effect
        .parts
        .retain(|part| !same_wait && !cause.affects(part, assignment));
    let left = &effect.parts;
    cause.verdicts.extend(
        effect
            .verdicts
            .extract_if(.., |verdict| !left.contains(&verdict.part)),
    );
    let schedules: Vec<_> = effect
        .schedules
        .extract_if(.., |verdict| !left.contains(&verdict.part))
        .collect();
    if cause.schedules.is_empty() {
        cause.schedules = schedules;
    }
}

/// Only what comes earlier in this order can explain what comes later.
fn depth(mistake: &Violation) -> u8 {
    match (mistake.finding.rule, mistake.in_source()) {
        (Rule::ForbiddenApi, _) => 0,
        (Rule::NonAtomicAcquire, _) => 1,
        (Rule::WeakOrdering, _) => 2,
        (Rule::UnlockedAccess, true) => 3,
        (Rule::SplitCriticalSection, _) => 4,
        (Rule::WaitNotInLoop, _) => 5,
        (Rule::WaitHoldingLock, _) => 6,
        (Rule::LockOrder, _) => 7,
        // A race that only a schedule shows is most often an effect.
        (Rule::UnlockedAccess, false) => 8,
        (Rule::BusyWait, _) => 9,
        (Rule::MissingNotify, true) => 10,
        (Rule::SignalNotBroadcast, _) => 11,
        (Rule::MissingNotify, false) => 12,
        _ => 13,
    }
}

fn explains(cause: &Violation, effect: &Violation) -> bool {
    use Rule::*;
    let (rule, effect_rule) = (cause.finding.rule, effect.finding.rule);
    // Polling that hides a missing notify is one mistake, whichever analysis found each half.
    if (rule, effect_rule) == (BusyWait, MissingNotify) {
        return true;
    }
    // What the source shows on another line is there in its own right.
    if effect.in_source() && !cause.shares_line(effect) {
        return false;
    }
    let lost_wakeup = matches!(effect_rule, MissingNotify | SignalNotBroadcast);
    match rule {
        ForbiddenApi => effect_rule != ForbiddenApi,
        NonAtomicAcquire => {
            lost_wakeup
                || matches!(
                    effect_rule,
                    UnlockedAccess | WeakOrdering | LockOrder | SplitCriticalSection
                )
        }
        WeakOrdering => lost_wakeup || effect_rule == UnlockedAccess,
        UnlockedAccess => lost_wakeup || effect_rule == SplitCriticalSection,
        SplitCriticalSection => {
            lost_wakeup || matches!(effect_rule, UnlockedAccess | WaitNotInLoop)
        }
        // A wait with no test before it misses a notify that came early; another wait's is its own.
        WaitNotInLoop if effect_rule == MissingNotify => {
            cause.shares_line(effect) || effect.points_to(cause)
        }
        WaitNotInLoop => effect_rule == UnlockedAccess,
        WaitHoldingLock => lost_wakeup || matches!(effect_rule, LockOrder | BusyWait),
        LockOrder => lost_wakeup,
        MissingNotify | SignalNotBroadcast => lost_wakeup && effect_rule != rule,
        _ => false,
    }
}
