//! The mean of a drum's hits, lined up, and each weighed by how clean it is.

use super::hit::{LEAD, Slopes, WIDTH};
use super::wave::{self, highest};
use super::window::Window;
use crate::math::{dot, energy, median};

/// One hit of a mean. Each channel is read from its own shift on.
pub struct Member<'a> {
    pub slopes: &'a [Slopes; 2],
    pub shifts: [isize; 2],
    pub wash: f32,
}

impl Member<'_> {
    pub fn add_to(&self, sum: &mut [f32], channel: usize, from: isize, weight: f32) {
        let from = from + self.shifts[channel];
        let (skipped, from) = (((-from).max(0) as usize).min(sum.len()), from.clamp(0, WIDTH as isize) as usize);
        wave::add(&mut sum[skipped..], &self.slopes[channel][from..], weight);
    }

    pub fn part<const N: usize>(&self, channel: usize, from: isize) -> [f32; N] {
        let mut part = [0.0; N];
        self.add_to(&mut part, channel, from, 1.0);
        part
    }
}

/// Shares that add up to 1, by how little noise each has. `floor` keeps one hit from taking all.
pub fn weigh(noises: Vec<f32>, floor: f32) -> Vec<f32> {
    let usual = median(&mut noises.iter().copied().map(f64::from).collect::<Vec<_>>()) as f32;
    let weights: Vec<f32> = noises.iter().map(|noise| 1.0 / (noise + floor * usual + 1e-12)).collect();
    let total: f32 = weights.iter().sum();
    weights.into_iter().map(|weight| weight / total).collect()
}

pub fn mean(members: &[Member], weights: &[f32]) -> [Slopes; 2] {
    [0, 1].map(|channel| {
        let mut sum = [0.0; WIDTH];
        members.iter().zip(weights).for_each(|(member, &weight)| member.add_to(&mut sum, channel, 0, weight));
        sum
    })
}

/// The low wave that grouped the hits is mostly their ring, whose pitch changes with force. This lines up their starts.
pub fn line_up(members: &mut [Member], weights: &[f32]) {
    const FROM: usize = LEAD - 72;
    const SPAN: usize = 136;
    const SHIFTS: usize = 13;
    // Filtering the mean twice, once backward, is as good as filtering it and each hit once.
    let deepened = |slopes: &Slopes| wave::deepened(&wave::smooth(slopes, 32), 0.85);
    let probes = mean(members, weights).map(|mean| {
        let mut probe = deepened(&mean);
        let window = Window::new(FROM, SPAN - 40, 40);
        probe[..FROM].fill(0.0);
        probe[FROM + SPAN..].fill(0.0);
        probe[FROM..].iter_mut().zip(&window.weights).for_each(|(point, weight)| *point *= weight);
        probe.reverse();
        probe = deepened(&probe);
        probe.reverse();
        probe
    });
    for member in members {
        let parts =
            [0, 1].map(|channel| member.part::<{ SPAN + 24 + SHIFTS }>(channel, (FROM - 16 - SHIFTS / 2) as isize));
        let fit =
            |shift: usize| (0..2).map(|c| dot(&probes[c][FROM - 16..][..SPAN + 24], &parts[c][shift..])).sum::<f32>();
        let nudge = highest((0..SHIFTS).map(fit)) as isize - (SHIFTS / 2) as isize;
        member.shifts = member.shifts.map(|shift| shift + nudge);
    }
}

/// The treble on each hit's first wave, and all that comes just before it. It needs no mean to go by.
pub fn roughness(members: &[Member], lag: f32, start: usize) -> Vec<f32> {
    let own = |member: &Member, channel: usize| {
        let part = member.part::<52>(channel, start as isize - 30 + channel as isize * lag as isize);
        let bends: f32 = part.array_windows().map(|[before, at, after]| (before - 2.0 * at + after).powi(2)).sum();
        // A hit that was anchored far off has nothing here.
        if part[40..] == [0.0; 12] { f32::MAX.sqrt() } else { bends * 0.3 + energy(&part[..26]) }
    };
    members.iter().map(|member| own(member, 0) + own(member, 1)).collect()
}

/// How far each hit is from the mean of the others around `start`, whatever its force.
pub fn strays(members: &[Member], weights: &[f32], means: &[Slopes; 2], lag: f32, start: usize) -> Vec<f32> {
    const ORDER: usize = 8;
    const SPAN: usize = 40 + ORDER;
    let froms = [0, lag as isize].map(|later| (start as isize - 18 - ORDER as isize / 2) + later);
    let usual = [0, 1].map(|channel| wave::smooth(&wave::cut::<SPAN>(&means[channel], froms[channel] as f32), ORDER));
    let (usual, size) = (usual.as_flattened(), energy(usual.as_flattened()).max(1e-20));
    let stray = |(member, weight): (&Member, &f32)| {
        let mut own = [0, 1].map(|channel| wave::smooth(&member.part::<SPAN>(channel, froms[channel]), ORDER));
        let force = (dot(own.as_flattened(), usual) / size).clamp(0.7, 1.4);
        wave::add(own.as_flattened_mut(), usual, -force);
        energy(own.as_flattened()) / (1.0 - weight).max(0.1).powi(2) + 0.003 * size
    };
    members.iter().zip(weights).map(stray).collect()
}
