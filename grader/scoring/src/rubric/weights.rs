//! Shares whole points out in proportion.

/// Splits `total` in proportion to `weights`, giving no share less than its `least`.
///
/// Each further point goes to whoever is furthest below their exact share, the earliest first.
/// `None` if the least shares exceed the total, or there is a total and nothing to give it to.
pub fn apportion(total: u32, weights: &[u32], least: &[u32]) -> Option<Vec<u32>> {
    let whole: i128 = weights.iter().map(|weight| i128::from(*weight)).sum();
    let mut shares = least.to_vec();
    let spare = total.checked_sub(least.iter().sum())?;
    for _ in 0..spare {
        let excess = |index: &usize| {
            i128::from(shares[*index]) * whole - i128::from(weights[*index]) * i128::from(total)
        };
        let weighted = (0..weights.len()).filter(|index| weights[*index] > 0);
        let neediest = weighted.min_by_key(excess)?;
        shares[neediest] += 1;
    }
    Some(shares)
}

/// Rescales checks to `total`. A check that counted keeps a point, so that failing it still shows.
pub fn rescale(total: u32, checks: &[u32]) -> Option<Vec<u32>> {
    let least: Vec<_> = checks
        .iter()
        .map(|points| (*points).min(total).min(1))
        .collect();
    apportion(total, checks, &least)
}

/// The fewest points, other than none, that these checks can be rescaled to.
pub fn fewest(checks: &[u32]) -> u32 {
    checks.iter().map(|points| (*points).min(1)).sum()
}
