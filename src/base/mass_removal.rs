//! The guard that a refresh and a sync share: losing much of a source is more likely an outage or a wrong setting.

const MOST_REMOVED_PERCENT: usize = 30;

/// A source this small is exempt from the guard, because losing one or two pages would already trigger it.
const A_FEW_PAGES: usize = 5;

/// Whether removing `gone` of the `known` pages needs `allowMassRemoval`. `left` is how many there would be after,
/// new ones included.
pub fn is_mass_removal(gone: usize, known: usize, left: usize) -> bool {
    gone > 0 && (left == 0 || known > A_FEW_PAGES && gone * 100 > known * MOST_REMOVED_PERCENT)
}
