//! Tells an offset that drifts, jumps or wanders from one that stays, and from sources that take turns.

use crate::math::median;
use crate::units::Delay;

const FEWEST_SIGHTINGS: usize = 8;
/// A step is a jump if it is this many times the usual one.
const JUMP_STEPS: f64 = 6.0;
/// A drift strays from its line by less than this share of all that it covers.
const STRAIGHT: f64 = 0.08;

#[derive(Clone, Copy, Debug)]
pub struct Sighting {
    pub time_s: f64,
    pub lag_s: f64,
}

/// Positive when the track falls behind.
#[derive(Clone, Debug, PartialEq)]
pub enum Unsteadiness {
    Drift {
        ppm: f64,
        by: Delay,
        from_s: f64,
        to_s: f64,
    },
    /// When, and by how much.
    Jumps(Vec<(f64, Delay)>),
    Wander {
        by: Delay,
        earliest_at_s: f64,
        latest_at_s: f64,
    },
}

impl Unsteadiness {
    /// A change of less than `least` is none.
    pub fn of(sightings: &[Sighting], least: Delay) -> Option<Self> {
        Self::of_one_source(sightings, least.ms / 1000.0).or_else(|| Self::drift_among(sightings, least))
    }

    /// A drift that only some of them follow.
    pub fn drift_among(sightings: &[Sighting], least: Delay) -> Option<Self> {
        let least_s = least.ms / 1000.0;
        Self::of_one_source(&on_a_slope(sightings, least_s)?, least_s)
            .filter(|found| matches!(found, Self::Drift { .. }))
    }

    fn of_one_source(sightings: &[Sighting], least_s: f64) -> Option<Self> {
        if sightings.len() < FEWEST_SIGHTINGS {
            return None;
        }
        // Now and then a reflection is clearer than the direct sound.
        let steadied = |five: &[Sighting; 5]| Sighting { lag_s: median(&mut five.map(|seen| seen.lag_s)), ..five[2] };
        let seen: Vec<Sighting> = sightings.array_windows().map(steadied).collect();
        let earliest = seen.iter().min_by(by_lag)?;
        let latest = seen.iter().max_by(by_lag)?;
        let range_s = latest.lag_s - earliest.lag_s;
        if range_s < least_s {
            return None;
        }
        let speed = |[a, b]: &[Sighting; 2]| (b.lag_s - a.lag_s).abs() / (b.time_s - a.time_s);
        let usual = median(&mut seen.array_windows().map(speed).collect::<Vec<_>>());
        let is_jump =
            |pair: &&[Sighting; 2]| (pair[1].lag_s - pair[0].lag_s).abs() > least_s && speed(pair) > JUMP_STEPS * usual;
        let jumps: Vec<&[Sighting; 2]> = seen.array_windows().filter(is_jump).collect();
        // A walk is a run of steps, where lost samples make one at a time. Sources that take turns are each seen often.
        let is_a_walk = jumps.array_windows().any(|[[from, _], [by, to]]| {
            let is_next = seen.array_windows().any(|[a, b]| a.time_s == from.time_s && b.time_s == by.time_s);
            let is_passing = !recurs(by, sightings, least_s);
            is_next && is_passing && (by.lag_s - from.lag_s) * (to.lag_s - by.lag_s) > 0.0
        });
        let wander = Self::Wander { by: delay(range_s), earliest_at_s: earliest.time_s, latest_at_s: latest.time_s };
        if !jumps.is_empty() {
            // Two unrelated players meet by chance too, but never twice at one lag.
            let is_held = |[a, b]: &&[Sighting; 2]| (b.lag_s - a.lag_s).abs() < least_s;
            let is_related = 2 * sightings.array_windows().filter(is_held).count() >= sightings.len() - jumps.len();
            return if is_a_walk { Some(wander) } else { Self::lost_samples(sightings, &seen, &jumps, least_s) }
                .filter(|_| is_related);
        }
        let (slope, stray_s) = line_through(&seen);
        let from_s = sightings[0].time_s;
        let to_s = sightings[sightings.len() - 1].time_s;
        if stray_s < STRAIGHT * range_s {
            return Some(Self::Drift { ppm: 1e6 * slope, by: delay(slope * (to_s - from_s)), from_s, to_s });
        }
        let is_gradual = seen.array_windows().all(|[a, b]| (b.lag_s - a.lag_s).abs() < range_s / 3.0);
        is_gradual.then_some(wander)
    }

    /// `seen` are the `sightings` without their strays.
    fn lost_samples(sightings: &[Sighting], seen: &[Sighting], jumps: &[&[Sighting; 2]], least_s: f64) -> Option<Self> {
        // An offset that comes back is that of another source.
        let returns = |[left, _]: &&[Sighting; 2]| {
            recurs(left, &sightings[sightings.partition_point(|own| own.time_s <= left.time_s)..], least_s)
        };
        let jump = |[a, b]: &&[Sighting; 2]| ((a.time_s + b.time_s) / 2.0, delay(b.lag_s - a.lag_s));
        let is_inside = |[a, b]: &&[Sighting; 2]| a.time_s >= seen[2].time_s && b.time_s <= seen[seen.len() - 3].time_s;
        let is_plain = 4 * jumps.len() <= seen.len() && jumps.iter().any(is_inside) && !jumps.iter().any(returns);
        is_plain.then(|| Self::Jumps(jumps.iter().map(jump).collect()))
    }

    /// How far the lag ranges.
    pub fn range(&self) -> Delay {
        match self {
            Self::Drift { by, .. } | Self::Wander { by, .. } => Delay { ms: by.ms.abs() },
            Self::Jumps(jumps) => Delay { ms: jumps.iter().map(|(_, by)| by.ms.abs()).sum() },
        }
    }
}

/// Whether its lag is seen too often among `sightings` to be chance.
fn recurs(sighting: &Sighting, sightings: &[Sighting], least_s: f64) -> bool {
    sightings.iter().filter(|own| (own.lag_s - sighting.lag_s).abs() < least_s).count() > 2
}

/// Among several sources, the sightings on one sloping line, if it has far more than any level one.
fn on_a_slope(sightings: &[Sighting], least_s: f64) -> Option<Vec<Sighting>> {
    const MOST_TRIED: usize = 48;
    let tried: Vec<&Sighting> = sightings.iter().step_by(sightings.len() / MOST_TRIED + 1).collect();
    let along = |(from, slope): (&Sighting, f64)| -> Vec<Sighting> {
        let is_on = |own: &&Sighting| (own.lag_s - from.lag_s - slope * (own.time_s - from.time_s)).abs() < least_s;
        sightings.iter().filter(is_on).copied().collect()
    };
    let level = tried.iter().map(|&from| along((from, 0.0)).len()).max()?;
    let lines = tried.iter().enumerate().flat_map(|(at, &from)| {
        tried[at + 1..].iter().map(move |to| (from, (to.lag_s - from.lag_s) / (to.time_s - from.time_s)))
    });
    lines.map(along).max_by_key(Vec::len).filter(|best| best.len() >= 2 * level && 4 * best.len() >= sightings.len())
}

fn by_lag(a: &&Sighting, b: &&Sighting) -> std::cmp::Ordering {
    a.lag_s.total_cmp(&b.lag_s)
}

fn delay(seconds: f64) -> Delay {
    Delay { ms: 1000.0 * seconds }
}

/// Its slope, and the standard deviation from it.
fn line_through(seen: &[Sighting]) -> (f64, f64) {
    let mean = |of: &dyn Fn(&Sighting) -> f64| seen.iter().map(of).sum::<f64>() / seen.len() as f64;
    let time_s = mean(&|own| own.time_s);
    let lag_s = mean(&|own| own.lag_s);
    let slope = mean(&|own| (own.time_s - time_s) * (own.lag_s - lag_s)) / mean(&|own| (own.time_s - time_s).powi(2));
    (slope, mean(&|own| (own.lag_s - lag_s - slope * (own.time_s - time_s)).powi(2)).sqrt())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(lag_ms: impl Fn(f64) -> f64) -> Option<Unsteadiness> {
        let seen = |time_s: f64| Sighting { time_s, lag_s: lag_ms(time_s) / 1000.0 };
        Unsteadiness::of(&(0..60).map(f64::from).map(seen).collect::<Vec<_>>(), Delay { ms: 0.09 })
    }

    #[test]
    fn each_kind_is_named_with_how_much_and_when() {
        assert!(matches!(of(|s| -0.145 * s), Some(Unsteadiness::Drift { ppm, .. }) if (ppm + 145.0).abs() < 0.1));
        assert!(
            matches!(of(|s| 0.1 * s + 3.0 * (s % 2.0)), Some(Unsteadiness::Drift { ppm, .. }) if (ppm - 100.0).abs() < 0.1)
        );
        assert_eq!(
            of(|s| if s < 20.0 { 1.0 } else { 3.0 }),
            Some(Unsteadiness::Jumps(vec![(19.5, Delay { ms: 2.0 })]))
        );
        assert!(
            matches!(of(|s| 0.3 * (s / 5.0).sin()), Some(Unsteadiness::Wander { by, .. }) if (by.ms - 0.6).abs() < 0.03)
        );
    }

    #[test]
    fn a_walk_across_a_room_is_a_wander_and_no_jump() {
        let found = of(|s| 1.1 * (s - 25.0).clamp(0.0, 4.0));
        assert!(matches!(found, Some(Unsteadiness::Wander { by, .. }) if (by.ms - 4.4).abs() < 0.01), "{found:?}");
    }

    #[test]
    fn players_who_meet_by_chance_do_not_jump() {
        assert_eq!(of(|s| if s < 30.0 { -40.0 } else { 38.0 } + (s * s * 0.37).sin()), None);
    }

    #[test]
    fn strays_and_sources_that_take_turns_are_no_fault() {
        assert_eq!(of(|s| if s % 7.0 == 0.0 { 5.0 } else { 1.0 }), None);
        assert_eq!(of(|s| (s / 10.0).floor() % 2.0), None);
        // One leads at first, and is heard only now and then afterward.
        assert_eq!(of(|s| if s < 8.0 || s % 9.0 == 0.0 { 7.5 } else { 9.1 }), None);
        let in_turn = [3.5, 3.5, 3.5, 3.5, 6.7, 19.5, 19.5, 19.5, 19.5, 6.7];
        assert_eq!(of(|s| in_turn[s as usize % in_turn.len()]), None);
    }
}
