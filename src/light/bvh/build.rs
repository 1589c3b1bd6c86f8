//! Groups lights into a BVH.

use glam::Vec3;

use super::{
    BRANCHES, CLUSTERS, LightBvh,
    bounds::{LEAF, LightBounds},
};

/// A trail has two bits for each level below the root's three.
const MOST_LEVELS: u32 = 15;
const BINS: usize = 12;

impl LightBvh {
    /// Each light is its bounds and its power. Those without power are never picked.
    pub fn new(lights: impl ExactSizeIterator<Item = (LightBounds, f64)> + Clone) -> Self {
        let mut bvh = Self { root: Vec::new(), levels: Vec::new(), bit_trails: Vec::new().into(), candidates: 0 };
        let total: f64 = lights.clone().map(|(_, power)| power).sum();
        let mut bit_trails = vec![0; lights.len()];
        let leaf = |(index, (bounds, power)): (u32, (LightBounds, f64))| {
            (power > 0.0).then(|| LightBounds {
                power: ((power / total) as f32).max(1e-30),
                link: LEAF | index,
                ..bounds
            })
        };
        let mut leaves: Vec<LightBounds> = (0..).zip(lights).filter_map(leaf).collect();
        let mut builder = Builder { levels: Vec::new(), bit_trails: &mut bit_trails };
        bvh.candidates = leaves.len();
        for (slot, part) in (0..).zip(divide(&mut leaves, CLUSTERS, 0)) {
            bvh.root.push(builder.add(part, 0, slot));
        }
        bvh.levels = builder.levels.into_iter().map(|level| level.map(Into::into)).collect();
        bvh.bit_trails = bit_trails.into();
        bvh
    }
}

struct Builder<'a> {
    levels: Vec<[Vec<LightBounds>; BRANCHES]>,
    bit_trails: &'a mut [u32],
}

impl Builder<'_> {
    fn add(&mut self, members: &mut [LightBounds], level: usize, trail: u32) -> LightBounds {
        if let [leaf] = members {
            self.bit_trails[(leaf.link & !LEAF) as usize] = trail;
            return *leaf;
        }
        if self.levels.len() == level {
            self.levels.push(Default::default());
        }
        let bounds = LightBounds { link: self.levels[level][0].len() as u32, ..LightBounds::around(members) };
        let mut parts = divide(members, BRANCHES, level as u32 + 1).into_iter();
        for slot in 0..BRANCHES {
            let trail = trail | (slot as u32) << (3 + 2 * level);
            let child = parts
                .next()
                .map_or(LightBounds { link: LEAF, ..LightBounds::default() }, |part| self.add(part, level + 1, trail));
            self.levels[level][slot].push(child);
        }
        bounds
    }
}

/// Divides lights into at most `count` parts, each time cutting the one that would be estimated worst.
fn divide(members: &mut [LightBounds], count: usize, level: u32) -> Vec<&mut [LightBounds]> {
    if members.len() <= count {
        return members.chunks_mut(1).collect();
    }
    // The parts are made equal once anything else could run out of levels.
    let even = (members.len().ilog2() / 2 + level + 3) >= MOST_LEVELS;
    let urgency =
        |part: &[LightBounds]| if even || part.len() == 1 { part.len() as f64 - 2.0 } else { Extent::of(part).cost() };
    let mut parts = vec![(0.0, members)];
    while parts.len() < count {
        let worst = (0..parts.len()).max_by(|&a, &b| f64::total_cmp(&parts[a].0, &parts[b].0)).unwrap_or_default();
        let (first, second) = cut(parts.remove(worst).1, even);
        parts.insert(worst, (urgency(second), second));
        parts.insert(worst, (urgency(first), first));
    }
    parts.into_iter().map(|(_, part)| part).collect()
}

/// Cuts lights in two, by place or by direction, whichever costs least (after Conty Estevez and Kulla 2018).
fn cut(members: &mut [LightBounds], even: bool) -> (&mut [LightBounds], &mut [LightBounds]) {
    let key = |light: &LightBounds, axis: usize| match axis {
        0..3 => light.center[axis],
        3..6 => light.axis[axis - 3],
        _ => light.half_size.max_element(),
    };
    let mut best = (f64::INFINITY, 0, members.len() / 2);
    for axis in 0..7 {
        let (low, high) = members
            .iter()
            .fold((f32::MAX, f32::MIN), |(low, high), it| (low.min(key(it, axis)), high.max(key(it, axis))));
        let mut bins = [Extent::EMPTY; BINS];
        for light in members.iter().filter(|_| high > low) {
            let bin = &mut bins[(((key(light, axis) - low) / (high - low) * BINS as f32) as usize).min(BINS - 1)];
            *bin = bin.union(Extent::of(std::slice::from_ref(light)));
        }
        for (before, after) in (1..BINS).map(|end| bins.split_at(end)) {
            let [before, after] = [before, after].map(|bins| bins.iter().copied().fold(Extent::EMPTY, Extent::union));
            if before.count > 0 && after.count > 0 && before.cost() + after.cost() < best.0 {
                best = (before.cost() + after.cost(), axis, before.count);
            }
        }
    }
    let (axis, count) = (best.1, if even { members.len() / 2 } else { best.2 });
    members.select_nth_unstable_by(count, |a, b| key(a, axis).total_cmp(&key(b, axis)));
    members.split_at_mut(count)
}

#[derive(Clone, Copy)]
struct Extent {
    low: Vec3,
    high: Vec3,
    axes: Vec3,
    power: f64,
    count: usize,
}

impl Extent {
    const EMPTY: Self = Self { low: Vec3::MAX, high: Vec3::MIN, axes: Vec3::ZERO, power: 0.0, count: 0 };

    fn of(lights: &[LightBounds]) -> Self {
        let one = |&LightBounds { center, half_size, axis, power, .. }: &LightBounds| Self {
            low: center - half_size,
            high: center + half_size,
            axes: axis,
            power: power.into(),
            count: 1,
        };
        lights.iter().map(one).fold(Self::EMPTY, Self::union)
    }

    fn union(self, other: Self) -> Self {
        let (low, high) = (self.low.min(other.low), self.high.max(other.high));
        Self {
            low,
            high,
            axes: self.axes + other.axes,
            power: self.power + other.power,
            count: self.count + other.count,
        }
    }

    /// Returns power times squared size, and more where the lights face different ways.
    fn cost(self) -> f64 {
        let agreement = f64::from(self.axes.length()) / self.count as f64;
        self.power * (self.high - self.low).as_dvec3().length_squared() * (3.0 - 2.0 * agreement.min(1.0))
    }
}
